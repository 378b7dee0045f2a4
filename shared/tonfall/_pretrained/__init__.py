"""Models in the transformers format, read and converted for CTranslate2 without torch. Needs an extra."""

import sys

INSTALL_TORCH = "pip install torch==2.13.0" + (
    " --index-url https://download.pytorch.org/whl/cpu" if sys.platform == "linux" else ""
)
"""The command for torch's CPU build. On Linux, the usual one brings gigabytes of CUDA."""
