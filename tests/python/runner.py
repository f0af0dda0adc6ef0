"""Usage: runner.py MODULE [TEXT]

Runs the module's tests, or those with TEXT in their names, and reports as cmocka does, for run-tests.sh."""
import importlib
import os
import sys
import traceback
import warnings

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "agg"
module = importlib.import_module(sys.argv[1])
warnings.filterwarnings("error", category=importlib.import_module("padewave").RunWarning)
failed = 0
for name, test in list(vars(module).items()):
    if name.startswith("test_") and "".join(sys.argv[2:]) in name:
        try:
            test()
            print("[       OK ]", name, flush=True)
        except Exception:
            traceback.print_exc()
            print("[  FAILED  ]", name, flush=True)
            failed += 1
if failed:
    sys.exit(f"[  FAILED  ] {failed} test(s)")
