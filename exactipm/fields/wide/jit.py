"""Machine code from short Python functions, through LLVM.

A kernel is a function that is run once, on stand-ins whose operators write instructions. Numba
would read the same loops, but takes longer to load than most models take to solve.
"""

import ctypes
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from llvmlite import binding, ir

INDEX, DOUBLE, BIT = ir.IntType(64), ir.DoubleType(), ir.IntType(1)
ADDRESS = ir.PointerType()


class Value:
    """An integer or a double, in the code that is being written."""

    def __init__(self, code: "Code", raw: Any) -> None:
        self.code, self.raw = code, raw

    def _operand(self, other: Any) -> Any:
        return other.raw if isinstance(other, Value) else ir.Constant(self.raw.type, other)

    def _apply(self, instruction: str, other: Any) -> "Value":
        prefix = "f" if self.raw.type == DOUBLE else ""
        write = getattr(self.code.builder, prefix + instruction)
        return Value(self.code, write(self.raw, self._operand(other)))

    def __add__(self, other: Any) -> "Value":
        return self._apply("add", other)

    def __sub__(self, other: Any) -> "Value":
        return self._apply("sub", other)

    def __mul__(self, other: Any) -> "Value":
        return self._apply("mul", other)

    def __truediv__(self, other: Any) -> "Value":
        return self._apply("div", other)

    def __lshift__(self, other: Any) -> "Value":
        return self._apply("shl", other)

    def __rshift__(self, other: Any) -> "Value":
        return self._apply("lshr", other)

    def signed_shift(self, other: Any) -> "Value":
        """To the right."""
        return self._apply("ashr", other)

    def __neg__(self) -> "Value":
        builder = self.code.builder
        return Value(
            self.code, (builder.fneg if self.raw.type == DOUBLE else builder.neg)(self.raw)
        )

    def _compare(self, relation: str, other: Any) -> "Value":
        builder = self.code.builder
        write = builder.fcmp_ordered if self.raw.type == DOUBLE else builder.icmp_signed
        return Value(self.code, write(relation, self.raw, self._operand(other)))

    def __lt__(self, other: Any) -> "Value":
        return self._compare("<", other)

    def differs(self, other: Any) -> "Value":
        return self._compare("!=", other)

    def choose(self, if_true: "Value", if_false: Any) -> "Value":
        raw = self.code.builder.select(self.raw, if_true.raw, if_true._operand(if_false))
        return Value(self.code, raw)

    def least(self, other: Any) -> "Value":
        return self._compare("<", other).choose(self, other)

    def cast(self, instruction: str, kind: Any) -> "Value":
        return Value(self.code, getattr(self.code.builder, instruction)(self.raw, kind))


class Memory:
    """An array of one of LLVM's types."""

    def __init__(self, code: "Code", address: Any, kind: Any) -> None:
        self.code, self.address, self.kind = code, address, kind

    def at(self, index: Value | int, kind: Any = None) -> "Memory":
        """The memory from this index on, read as `kind` if that is given."""
        offset = [self.code.index(index).raw]
        address = self.code.builder.gep(self.address, offset, source_etype=self.kind)
        return Memory(self.code, address, kind or self.kind)

    def or_else(self, condition: Value, other: "Memory") -> "Memory":
        """The other memory if the condition holds."""
        address = self.code.builder.select(condition.raw, other.address, self.address)
        return Memory(self.code, address, self.kind)

    def copy(self, source: "Memory", count: int) -> None:
        words = ir.IntType(count * INDEX.width)
        self.at(0, words)[0] = source.at(0, words)[0]

    def __getitem__(self, index: Value | int) -> Value:
        raw = self.code.builder.load(self.at(index).address, align=8, typ=self.kind)
        return Value(self.code, raw)

    def __setitem__(self, index: Value | int, value: Any) -> None:
        raw = value.raw if isinstance(value, Value) else ir.Constant(self.kind, value)
        self.code.builder.store(raw, self.at(index).address, align=8)


class Code:
    """One function. Its parameters are indices (`int`), or arrays of the given types."""

    def __init__(self, module: Any, name: str, parameters: Sequence[Any]) -> None:
        kinds = [INDEX if parameter is int else ADDRESS for parameter in parameters]
        self.function = ir.Function(module, ir.FunctionType(ir.VoidType(), kinds), name)
        self._entry, self._body = (self.function.append_basic_block() for _ in range(2))
        self.builder = ir.IRBuilder(self._body)
        self.arguments: list[Any] = [
            Value(self, raw) if kind is int else Memory(self, raw, kind)
            for raw, kind in zip(self.function.args, parameters)
        ]

    def constant(self, kind: Any, value: Any) -> Value:
        return Value(self, ir.Constant(kind, value))

    def index(self, value: Value | int) -> Value:
        return value if isinstance(value, Value) else self.constant(INDEX, value)

    def scratch(self, kind: Any, count: int = 1) -> Memory:
        address = ir.IRBuilder(self._entry).alloca(kind, count)
        address.type = ADDRESS
        return Memory(self, address, kind)

    def intrinsic(self, name: str, *operands: Value) -> Value:
        """One of LLVM's own functions, whose result is of its first operand's type."""
        module, raws = self.function.module, [operand.raw for operand in operands]
        signature = ir.FunctionType(raws[0].type, [raw.type for raw in raws])
        function = module.globals.get(name) or ir.Function(module, signature, name)
        return Value(self, self.builder.call(function, raws))

    def when(self, condition: Value) -> AbstractContextManager[Any]:
        block: AbstractContextManager[Any] = self.builder.if_then(condition.raw)
        return block

    def range(self, start: Value | int, stop: Value | int) -> Iterator[Value]:
        """`for i in code.range(start, stop)` writes its body once, as a loop."""
        test, body, after = (self.function.append_basic_block() for _ in range(3))
        counter = self.scratch(INDEX)
        counter[0] = start
        self.builder.branch(test)
        self.builder.position_at_end(test)
        self.builder.cbranch((counter[0] < stop).raw, body, after)
        self.builder.position_at_end(body)
        yield (current := counter[0])
        counter[0] = current + 1
        self.builder.branch(test)
        self.builder.position_at_end(after)

    def finish(self) -> None:
        self.builder.ret_void()
        ir.IRBuilder(self._entry).branch(self._body)


class Library:
    """Compiled functions, called with integers and contiguous NumPy arrays."""

    def __init__(self, module: Any, entries: Mapping[str, Code], *, vectorise: bool) -> None:
        binding.check_jit_execution()  # or the first call would crash
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
            *_processor(), opt=1, jit=True
        )
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        parsed = binding.parse_assembly(str(module))
        passes = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(2))
        if vectorise:
            manager = passes.getModulePassManager()
        else:  # the whole optimiser would take longer than it saves
            manager = binding.create_new_module_pass_manager()
            manager.add_sroa_pass()
        manager.run(parsed, passes)
        self._engine = binding.create_mcjit_compiler(parsed, machine)
        self._engine.finalize_object()
        self._functions = {
            name: ctypes.CFUNCTYPE(None, *[ctypes.c_ssize_t] * len(code.arguments))(
                self._engine.get_function_address(code.function.name)
            )
            for name, code in entries.items()
        }

    def call(self, name: str, *arguments: Any) -> None:
        self._functions[name](*map(_word, arguments))


def _processor() -> tuple[str, str]:
    """Its name and features. Without the latter, LLVM aborts on a name that it does not know."""
    try:
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    except RuntimeError:
        return "", ""


def _word(argument: Any) -> Any:
    """An array's address, found several times quicker than by its `ctypes`."""
    if not isinstance(argument, np.ndarray):
        return argument
    return ctypes.addressof(ctypes.c_char.from_buffer(argument.data)) if argument.size else 0
