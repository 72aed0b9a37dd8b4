"""Set everything up, then open the demo. With arguments, such as a recording's path, run ``ictalis`` on those."""

import os
import sys

from environment import prepared_python, run
from system_libraries import provide_qt_libraries

if __name__ == "__main__":
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        provide_qt_libraries(for_x11=True)
    sys.exit(run(prepared_python(), "-P", "-m", "ictalis", *(sys.argv[1:] or ["demo"])))
