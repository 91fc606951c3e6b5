"""Python's copies of the structs and the callbacks in include/diffmimo.

A class has the name of its C struct, without the dm_ and in CamelCase, and has all of that struct's
fields under their C names. tests/python/test_binding.py holds each copy to the headers.
"""

import ctypes
from ctypes import (
    CFUNCTYPE,
    POINTER,
    c_bool,
    c_char_p,
    c_double,
    c_int,
    c_int32,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
)
from typing import Any


class _Sized(ctypes.Structure):
    """A struct that may grow in a later release, and whose first field therefore holds its size."""

    def __init__(self, **fields: Any) -> None:
        super().__init__(size=ctypes.sizeof(type(self)), **fields)


class Error(ctypes.Structure):
    _fields_ = (("message", ctypes.c_char * 512),)


class Input(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("bytes", c_char_p), ("size", c_size_t))


class OptionInfo(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("name", c_char_p),
        ("help", c_char_p),
        ("is_flag", c_bool),
        ("takes_file", c_bool),
    )


class ChannelShape(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("times", c_size_t),
        ("paths", c_size_t),
        ("tx", c_size_t),
        ("rx", c_size_t),
    )


class FrameShape(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("words", c_size_t),
        ("bits", c_size_t),
        ("matrices", c_size_t),
        ("streams", c_size_t),
        ("subcarriers", c_size_t),
        ("slots", c_size_t),
        ("rx", c_size_t),
    )


class Simulation(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("snr_db", c_double),
        ("seed", c_uint64),
        ("frames", c_size_t),
        ("given_bits", c_void_p),
        ("bits", c_void_p),
        ("sent", c_void_p),
        ("decided", c_void_p),
        ("errors", c_void_p),
        ("samples", c_void_p),
        ("llrs", c_void_p),
        ("kappas", c_void_p),
    )


class DecodeOptions(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("iterations", c_int),
        ("runs_on", c_bool),
        ("iterations_run", c_void_p),
    )


class CodeGeometry(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("rate", c_double),
        ("diversity_product", c_double),
        ("least_distance", c_double),
        ("weakest_pair", c_uint32 * 2),
        ("covered", c_double),
    )


MeasureCallback = CFUNCTYPE(c_bool, c_double, c_void_p)


class MeasureOptions(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("max_pairs", c_double),
        ("max_seconds", c_double),
        ("progress", MeasureCallback),
        ("user", c_void_p),
    )


class LabelOptions(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("snr_db", c_double),
        ("has_snr", c_bool),
        ("rx", c_int),
        ("max_seconds", c_double),
        ("progress", MeasureCallback),
        ("user", c_void_p),
    )


class LabelDesign(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("snr_db", c_double),
        ("rx", c_int),
        ("bound_before", c_double),
        ("bound_after", c_double),
        ("is_finished", c_bool),
    )


class OrderInfo(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("groups", c_size_t),
        ("lanes", c_size_t),
        ("subcarriers", POINTER(c_int32)),
        ("mismatch", c_double),
        ("min_mismatch", c_double),
        ("step_mismatch", POINTER(c_double)),
        ("smooth_steps", c_size_t),
        ("lane_correlation", c_double),
        ("rate", c_double),
        ("pruned_rate", c_double),
    )


class Point(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("snr_db", c_double),
        ("ebn0_db", c_double),
        ("frames", c_uint64),
        ("frame_errors", c_uint64),
        ("bits", c_uint64),
        ("bit_errors", c_uint64),
        ("ber", c_double),
        ("ber_low", c_double),
        ("ber_high", c_double),
        ("seconds", c_double),
        ("stop", c_char_p),
        ("method", c_char_p),
        ("trials", c_uint64),
        ("union_bound", c_double),
        ("warning", c_char_p),
        ("counts_words", c_bool),
        ("words", c_uint64),
        ("word_errors", c_uint64),
        ("wer", c_double),
        ("wer_low", c_double),
        ("wer_high", c_double),
        ("has_information", c_bool),
        ("information", c_double),
        ("information_low", c_double),
        ("information_high", c_double),
        ("has_blocks", c_bool),
        ("blocks", c_uint64),
        ("block_errors", c_uint64),
        ("bler", c_double),
        ("bler_low", c_double),
        ("bler_high", c_double),
        ("mean_iterations", c_double),
    )


class Progress(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("backend", c_char_p),
        ("threads", c_int),
        ("index", c_size_t),
        ("count", c_size_t),
        ("point", POINTER(Point)),
        ("finished", c_bool),
        ("bits_per_second", c_double),
        ("seconds_left", c_double),
        ("form", c_char_p),
        ("task", c_char_p),
        ("task_done", c_double),
        ("suggests_fast_rng", c_bool),
        ("gpus", c_int),
        ("sampling_backend", c_char_p),
    )


ProgressCallback = CFUNCTYPE(c_bool, POINTER(Progress), c_void_p)
WarnCallback = CFUNCTYPE(None, c_char_p, c_void_p)


class BerOptions(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("snr_db", c_void_p),
        ("snr_count", c_size_t),
        ("snr_is_ebn0", c_bool),
        ("seed", c_uint64),
        ("min_frame_errors", c_uint64),
        ("max_bits", c_uint64),
        ("max_seconds", c_double),
        ("min_ber", c_double),
        ("backend", c_char_p),
        ("device", c_int),
        ("threads", c_int),
        ("shard_index", c_int),
        ("shard_count", c_int),
        ("json_path", c_char_p),
        ("resume", c_bool),
        ("overwrite", c_bool),
        ("time_stages", c_bool),
        ("command", c_char_p),
        ("progress", ProgressCallback),
        ("user", c_void_p),
        ("form", c_char_p),
        ("method", c_char_p),
        ("precision", c_double),
        ("union_bound", c_bool),
        ("ranks", c_void_p),
        ("rng", c_char_p),
        ("devices", c_char_p),
        ("warn", WarnCallback),
    )


_MOST_GPUS = 64


class DesignGpu(ctypes.Structure):
    _fields_ = (
        ("device", c_int),
        ("has_failed", c_bool),
        ("jobs", c_uint64),
        ("name", ctypes.c_char * 96),
    )


class CodeDesign(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("u", c_uint32 * 16),
        ("diversity_product", c_double),
        ("proven", c_bool),
        ("covered", c_double),
        ("seconds", c_double),
        ("backend", c_char_p),
        ("gpu_count", c_size_t),
        ("gpus", DesignGpu * _MOST_GPUS),
    )


DesignCallback = CFUNCTYPE(c_bool, POINTER(CodeDesign), c_void_p)


class DesignOptions(_Sized):
    _fields_ = (
        ("size", c_size_t),
        ("entries", c_int),
        ("words", c_uint32),
        ("max_seconds", c_double),
        ("backend", c_char_p),
        ("device", c_int),
        ("threads", c_int),
        ("progress", DesignCallback),
        ("user", c_void_p),
        ("devices", c_char_p),
        ("warn", WarnCallback),
    )
