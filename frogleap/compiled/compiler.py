"""Compiles kernels with less work than Numba would spend on them.

Numba optimizes each function three times, with all that it calls, and makes machine code of it. So a helper is compiled
again at every level above it, and once more for each constant it is given. Here that is left to the outermost kernel.
"""

from typing import Any

import llvmlite.binding as llvm
from numba import typeof, types
from numba.core import codegen, compiler, registry, typed_passes, untyped_passes

from frogleap.compiled.bundles import bundled

# They look for what kernels don't have: closures, array expressions, literal arguments.
_NEEDLESS_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.DeadBranchPrune,
    typed_passes.NopythonRewrites,
)


class _Outermost(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class _LinkedOnly(_Outermost):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: Any) -> None:
        """There is no machine code to hand it to."""


class _Pipeline(compiler.Compiler):  # type: ignore[misc]
    library_class = _Outermost

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        [pipeline] = super().define_pipelines()
        pipeline.passes = [each for each in pipeline.passes if each[0] not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]


class _CalleePipeline(_Pipeline):
    library_class = _LinkedOnly


class Callee(registry.CPUDispatcher):  # type: ignore[misc]
    """A kernel as other kernels call it."""

    def __init__(self, function: Any, **options: Any) -> None:
        # Without Numba's runtime (_nrt) a kernel cannot allocate, and passing arrays costs no reference counting.
        # No fastmath: it would delete the NaN checks and let results differ between processors.
        options |= {"nopython": True, "nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
        super().__init__(function, targetoptions=options | {"no_cpython_wrapper": True}, pipeline_class=_CalleePipeline)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)

    def outermost(self, for_python: bool) -> Any:
        """A dispatcher that makes machine code of it."""
        options = self.targetoptions | {"forceinline": False, "no_cpython_wrapper": not for_python}
        return registry.CPUDispatcher(self.py_func, targetoptions=options, pipeline_class=_Pipeline)


def signature_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(bundled(typeof(each)) for each in arguments)
