"""`python -m gridrisk` is the `gridrisk` program."""

from gridrisk.cli.main import main

if __name__ == "__main__":
    main()
