import sys
from pathlib import Path

from borderband.cli import main

if __name__ == "__main__":
    # `python -m` looks in the working folder first, where a user's stations.py would hide ours.
    if Path(sys.path[0]) == Path.cwd() != Path(__file__).parents[1]:
        sys.path.append(sys.path.pop(0))
    main(prog_name="borderband")
