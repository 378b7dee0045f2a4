"""A linear map with integer weights, which ONNX Runtime multiplies three times as fast as floats."""

import numpy as np
import onnxruntime
from onnx import TensorProto, helper, numpy_helper

from tonfall._numeric.arrays import Floats

# Seven bits: with eight, the sums overflow on processors without VNNI, and results would differ.
_LARGEST_WEIGHT = 63
_CONTRIBUTED = "com.microsoft"


class QuantisedMap:
    def __init__(self, weight: Floats, bias: Floats | float = 0.0) -> None:
        """`weight` has a row for each output, as in torch."""
        scales = np.maximum(weight.max(axis=1), -weight.min(axis=1)).clip(1e-9) / _LARGEST_WEIGHT
        integers = np.round(weight.T / scales).astype(np.int8, order="C")
        self._bias, self._session = bias, _session(integers, scales)

    def __call__(self, inputs: Floats) -> Floats:
        # The runtime rounds all its inputs on one scale, so the rows are first brought to one size.
        sizes = np.abs(inputs).max(axis=1, keepdims=True).clip(1e-9)
        outputs: Floats = self._session.run(None, {"inputs": inputs / sizes})[0]
        outputs *= sizes
        outputs += self._bias
        return outputs


def _session(integers: Floats, scales: Floats) -> onnxruntime.InferenceSession:
    node = helper.make_node(
        "DynamicQuantizeMatMul", ["inputs", "integers", "scales"], ["outputs"], domain=_CONTRIBUTED
    )
    graph = helper.make_graph(
        [node],
        "linear",
        [helper.make_tensor_value_info("inputs", TensorProto.FLOAT, [None, len(integers)])],
        [helper.make_tensor_value_info("outputs", TensorProto.FLOAT, [None, len(scales)])],
        [numpy_helper.from_array(integers, "integers"), numpy_helper.from_array(scales, "scales")],
    )
    versions = [helper.make_opsetid("", 17), helper.make_opsetid(_CONTRIBUTED, 1)]
    model = helper.make_model(graph, ir_version=8, opset_imports=versions)
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False  # each would grow with every new shape
    session = onnxruntime.InferenceSession(model.SerializeToString(), options, ["CPUExecutionProvider"])
    # It keeps a second copy of the weights, only to start anew on another provider.
    session.disable_fallback()
    session._model_bytes = None
    return session
