"""What turns the notebooks into a site. The hopping package never imports this."""

import gc
import sys

# Imports and Sphinx keep nearly all that they make, and searching it for garbage takes a fifth of their time.
gc.set_threshold(10**5)

# JupyterLab installs this checker of web addresses. jsonschema, and so every notebook's process, would
# spend a second or two on building its grammar; None makes that import fail, which jsonschema allows.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
