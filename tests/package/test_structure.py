import ast
import subprocess
import sys
from pathlib import Path

import mcbook

LAYERS = [
    {
        "_validation",
        "_moments",
        "_results",
        "_lattices",
        "_census",
        "_summaries",
        "_weighted_summaries",
        "_diagnostics",
        "_pointwise",
        "_callbacks",
        "_personal",
    },
    {"_transforms", "_prng", "_distributions", "_laws", "_proposals", "_domains"}
    | {"_nets"},
    {"_progress", "_workers", "_streams"},
    {"_sampling", "_integration", "_weighting", "randomness"}
    | {"_arrangements", "_controls"}
    | {"markov", "_moves", "_mixing", "_chain_means", "ising", "_heat_bath"},
    {"plot", "_slider", "exercises", "homework"},
    {"course", "__main__"},
]
LAYER_OF = {module: row for row, modules in enumerate(LAYERS) for module in modules}


def test_no_module_imports_from_a_later_layer():
    root = Path(mcbook.__file__).parent
    for path in set(root.rglob("*.py")) - {root / "__init__.py"}:
        own = LAYER_OF[path.relative_to(root).with_suffix("").parts[0]]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("mcbook."):
                assert LAYER_OF[node.module.split(".")[1]] <= own, path


def test_importing_mcbook_loads_neither_matplotlib_nor_scipy():
    slow = {"matplotlib", "scipy", "tqdm"}
    code = f"import sys, mcbook; print({slow} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"set()"
