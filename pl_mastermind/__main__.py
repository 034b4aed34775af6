"""`python -m pl_mastermind`, for when the command is not on the path."""

from pl_mastermind.cli import main

if __name__ == "__main__":
    main()
