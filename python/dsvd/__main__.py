"""The dsvd command of the wheel."""

import os
import signal
import sys

from dsvd import _launcher


def main() -> int:
    """Becomes the JVM, so that signals and the exit code need no passing on."""
    arguments = sys.argv[1:]
    match arguments:
        case []:
            print(_launcher.usage(), file=sys.stderr)
            return 2
        case ["-h" | "--help" | "help"]:
            print(_launcher.usage())
            return 0
        case ["-h" | "--help" | "help", name, *_]:
            arguments = [name, "--help"]
        case ["-V" | "--version", *_]:
            arguments = ["report", "--version"]
    try:
        words, environment = _launcher.command(arguments)
        # Python ignores these two, and the JVM would inherit that.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        os.execve(words[0], words, environment)
    except ValueError as error:
        print(f"dsvd: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(
            f"dsvd: Java cannot be started: {error}. Install the wheel again, where programs may run.", file=sys.stderr
        )
        return 4
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
