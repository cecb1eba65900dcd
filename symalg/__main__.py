"""``python -m symalg``."""

from symalg.cli.main import main

if __name__ == "__main__":
    main()
