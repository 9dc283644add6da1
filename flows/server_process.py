"""The local Prefect server's process: `python -m gridrisk.flows.server_process PORT`."""

import sys

from gridrisk.flows.processes import end_with_parent

if __name__ == "__main__":
    end_with_parent(grace_seconds=3)

    import uvicorn

    uvicorn.run(
        "prefect.server.api.server:create_app",
        factory=True,
        host="127.0.0.1",
        port=int(sys.argv[1]),
        log_level="warning",
        timeout_graceful_shutdown=1,
    )
