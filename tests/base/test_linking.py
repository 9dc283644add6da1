import numba
import numpy as np
import pytest
from numba.core.codegen import JITCodeLibrary

from gridrisk.base.compiling import inner, kernel


@inner
def halved(value):
    if value % 2:
        raise ValueError("odd")
    return value // 2


@kernel
def halves(values):
    found = np.empty_like(values)
    for place, value in enumerate(values):
        found[place] = halved(value)
    return found


@numba.njit
def outermost(values):
    return halves(values)


def test_kernels_return_arrays_and_raise_errors_through_their_caller():
    assert outermost(np.array([2, 8])).tolist() == [1, 4]
    with pytest.raises(ValueError, match="odd"):
        outermost(np.array([2, 7]))


@pytest.mark.parametrize(("decorator", "expected"), [(numba.njit, True), (kernel, False), (inner, False)])
def test_a_kernel_gets_no_machine_code_of_its_own(decorator, expected):
    function = decorator(lambda value: value + 1)
    function.compile("int64(int64)")
    (result,) = function.overloads.values()
    assert bool(result.library.get_pointer_to_function(result.fndesc.llvm_func_name)) == expected


def test_numba_still_has_the_private_methods_that_are_overridden():
    assert {"_optimize_final_module", "_finalize_final_module"} <= set(dir(JITCodeLibrary))
