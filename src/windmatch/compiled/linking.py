"""Functions that exist only inside the kernels that call them.

numba optimises each function and makes machine code of it, and does both again in every caller above it. Here a
function stays as LLVM's text until the kernel at the top is built, which halves the time that compiling takes.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


class _OptimisedWhole(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Unbuilt(_OptimisedWhole):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Leaf(_OptimisedWhole):
    """For a kernel that counts no references. numba optimises three times so as to drop counts, and once will do."""

    def add_ir_module(self, module: Any) -> None:
        # The code that unpacks Python's arguments is as long as the kernel, and runs once for each call.
        if module.name == "wrapper":
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class LeafCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Leaf(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


@cache
def _translated(function: Callable[..., Any], arguments: tuple[Any, ...], inline: bool, fast: frozenset[str]) -> Any:
    flags: Any = compiler.Flags()
    target = cpu_target.target_context
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    flags.nrt, flags.forceinline, flags.fastmath, flags.error_model = False, inline, set(fast), "numpy"
    library = _Unbuilt(target.codegen(), function.__qualname__)
    return compiler.compile_extra(cpu_target.typing_context, target, function, arguments, None, flags, {}, library)


def link(name: Callable[..., Any], choose: Callable[[Sequence[Any]], Callable[..., Any]], inline: bool) -> None:
    """In compiled code, let `name` call the function that is chosen by its arguments' types."""

    def translated(arguments: Sequence[Any]) -> Any:
        as_the_caller = frozenset(ConfigStack().top().fastmath.flags)
        return _translated(choose(arguments), tuple(map(types.unliteral, arguments)), inline, as_the_caller)

    class Typing(AbstractTemplate):
        key = staticmethod(name)

        def generic(self, arguments: Sequence[Any], _: Any) -> Any:
            return translated(arguments).signature

    infer_global(name, types.Function(Typing))

    @lower_builtin(name, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        own = translated(signature.args)
        context.add_linking_libs([own.library])
        return context.call_internal(builder, own.fndesc, signature, values)
