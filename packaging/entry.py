"""The frozen app starts here."""

import os
import subprocess
import sys

import platformdirs

if sys.platform == "darwin" and not sys.argv[1:]:
    # macOS does not start a running app again, so a second double click would do nothing. Hence the
    # process that it knows about ends at once.
    environment = os.environ | {"PYINSTALLER_RESET_ENVIRONMENT": "1"}
    subprocess.Popen([sys.executable, "--idle-minutes", "10"], env=environment, start_new_session=True)
    sys.exit()

# The browser that we open must load the system's libraries, not ours.
if sys.platform == "linux":
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original

# PyInstaller gives matplotlib a new folder at every start, so it would list the system's fonts every time.
os.environ["MPLCONFIGDIR"] = str(platformdirs.user_cache_path("proda-workbench", appauthor=False))

from proda_app.serving.desktop import main

main()
