"""Python's copies of the prototypes in include/diffmimo, for the calls that the package makes.

tests/python/test_binding.py holds each copy to the headers.
"""

from ctypes import (
    POINTER,
    c_bool,
    c_char_p,
    c_double,
    c_float,
    c_int,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
)
from typing import Any

from diffmimo._binding import structs

_HANDLE = c_void_p  # one of the library's opaque objects
_MADE = POINTER(c_void_p)  # where a call stores the handle or the text that it makes
_ARRAY = c_void_p  # the address of a NumPy array's first number
_TEXTS = POINTER(c_char_p)

# The arguments of each call that returns a dm_status, without the dm_error that ends them all.
_FALLIBLE: dict[str, list[Any]] = {
    "context_create": [c_char_p, c_int, _MADE],
    "context_set_rng": [_HANDLE, c_char_p],
    "code_weyl": [c_int, c_int, _MADE],
    "code_cyclic": [c_uint32, POINTER(c_uint32), c_int, _MADE],
    "code_psk": [c_int, _MADE],
    "code_alamouti": [_HANDLE, _MADE],
    "code_unitary": [_ARRAY, c_size_t, c_size_t, _MADE],
    "code_read": [c_char_p, _MADE],
    "code_matrices": [_HANDLE, c_uint32, c_size_t, _ARRAY],
    "code_measure_within": [
        _HANDLE,
        POINTER(structs.MeasureOptions),
        POINTER(structs.CodeGeometry),
    ],
    "code_write": [_HANDLE, c_char_p],
    "design_code": [POINTER(structs.DesignOptions), POINTER(structs.CodeDesign)],
    "design_labels": [_HANDLE, POINTER(structs.LabelOptions), _ARRAY, POINTER(structs.LabelDesign)],
    "encode": [_HANDLE, _HANDLE, _ARRAY, c_size_t, c_size_t, _ARRAY],
    "detect": [_HANDLE, _HANDLE, c_int, _ARRAY, _ARRAY, c_size_t, _ARRAY],
    "llrs": [_HANDLE, _HANDLE, c_int, _ARRAY, _ARRAY, c_size_t, c_double, _ARRAY],
    "extrinsic_llrs": [_HANDLE, _HANDLE, c_int, _ARRAY, _ARRAY, c_size_t, _ARRAY, _ARRAY, _ARRAY],
    "metrics": [_HANDLE, _HANDLE, c_int, _ARRAY, _ARRAY, c_size_t, _ARRAY],
    "ldpc_create": [c_char_p, _MADE],
    "ldpc_from_input": [POINTER(structs.Input), _MADE],
    "ldpc_from_checks": [c_size_t, c_size_t, _ARRAY, _ARRAY, _MADE],
    "ldpc_message_places": [_HANDLE, _ARRAY],
    "ldpc_encode": [_HANDLE, _HANDLE, _ARRAY, c_size_t, _ARRAY],
    "ldpc_decode": [_HANDLE, _HANDLE, _ARRAY, c_size_t, POINTER(structs.DecodeOptions), _ARRAY],
    "draw_gaussian": [_HANDLE, c_uint64, c_uint64, c_size_t, c_size_t, c_float, _ARRAY],
    "fading_sinc": [c_size_t, c_int, _MADE],
    "fading_clarke": [c_size_t, c_double, _MADE],
    "fading_synthesize": [_HANDLE, _HANDLE, _ARRAY, c_size_t, _ARRAY],
    "synthesize": [_HANDLE, _ARRAY, c_size_t, c_size_t, _ARRAY, c_size_t, _ARRAY],
    "fft_create": [c_size_t, _MADE],
    "fft_run": [_HANDLE, _HANDLE, c_bool, _ARRAY, c_size_t, _ARRAY],
    "link_parse": [_TEXTS, _TEXTS, c_size_t, POINTER(structs.Input), c_size_t, _MADE],
    "link_channel_shape": [_HANDLE, POINTER(structs.ChannelShape)],
    "link_draw_channel": [_HANDLE, _HANDLE, c_uint64, c_size_t, _ARRAY],
    "link_frame_shape": [_HANDLE, POINTER(structs.FrameShape)],
    "link_simulate": [_HANDLE, _HANDLE, POINTER(structs.Simulation)],
    "link_order": [_HANDLE, POINTER(structs.OrderInfo)],
    "ber_default_limits": [POINTER(structs.BerOptions), c_bool],
    "ber_run": [_HANDLE, POINTER(structs.BerOptions), _MADE],
    "results_read": [c_char_p, _MADE],
    "results_merge": [_TEXTS, c_size_t, _MADE],
    "results_from_text": [c_char_p, _MADE],
    "results_to_text": [_HANDLE, _MADE],
    "results_save": [_HANDLE, c_char_p, c_char_p, c_bool],
}

# The type of each call's result, and then those of its arguments. A name leaves out the dm_.
SIGNATURES: dict[str, list[Any]] = {
    **{name: [c_int, *types, POINTER(structs.Error)] for name, types in _FALLIBLE.items()},
    "version": [c_char_p],
    "backend_name": [c_char_p, c_size_t],
    "backend_is_gpu": [c_bool, c_char_p],
    "code_bits": [c_int, _HANDLE],
    "code_words": [c_uint64, _HANDLE],
    "code_slots": [c_int, _HANDLE],
    "code_subcarriers": [c_int, _HANDLE],
    "llr_kappa": [c_double, c_double, c_double],
    "fading_rank": [c_size_t, _HANDLE],
    "fading_weights": [POINTER(c_float), _HANDLE],
    "ldpc_message_bits": [c_size_t, _HANDLE],
    "ldpc_codeword_bits": [c_size_t, _HANDLE],
    "ldpc_warning": [c_char_p, _HANDLE],
    "link_option": [c_bool, c_size_t, POINTER(structs.OptionInfo)],
    "link_json": [c_char_p, _HANDLE],
    "link_summary": [c_char_p, _HANDLE],
    "link_warning": [c_char_p, _HANDLE, c_size_t],
    **{
        f"{kind}_free": [None, _HANDLE]
        for kind in ("context", "code", "fading", "fft", "ldpc", "link", "results", "text")
    },
}
