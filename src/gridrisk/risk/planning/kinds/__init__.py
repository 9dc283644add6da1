"""The kinds of action. A new one is a subclass of `Kind`, a place in `KINDS` and a life in `actions.toml`."""

from gridrisk.risk.planning.kinds.devices import Fuse, Recloser, Sectionaliser
from gridrisk.risk.planning.kinds.footing import Footing
from gridrisk.risk.planning.kinds.kind import Kind
from gridrisk.risk.planning.kinds.project import OwnProject
from gridrisk.risk.planning.kinds.remote_control import RemoteControl
from gridrisk.risk.planning.kinds.replace import Replace
from gridrisk.risk.planning.kinds.sections import Trim, Underground
from gridrisk.risk.planning.kinds.spare import Spare
from gridrisk.risk.planning.kinds.tie import Tie
from gridrisk.risk.planning.kinds.uprate import Uprate

KINDS: tuple[type[Kind], ...] = (
    *(Replace, RemoteControl, Spare, Footing, Recloser, Sectionaliser, Fuse),
    *(Tie, Underground, Trim, Uprate, OwnProject),
)
