"""Compiling a kernel only as far as its callers need it.

Numba optimises every function together with all that it calls, and makes machine code of the whole. A kernel
four calls deep is thus compiled five times, although only the copy in the outermost function ever runs.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    """A `pipeline_class` for functions that Python never calls."""

    def define_pipelines(self) -> Any:
        self.state.library = _LinkOnlyLibrary(
            self.state.targetctx.codegen(), self.state.func_id.func_qualname
        )
        return super().define_pipelines()


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    """It stays LLVM code, which the outermost caller links in and optimises."""

    @property
    def codegen(self) -> Any:
        """Without machine code, there is no address at which to note the function's Python environment."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
