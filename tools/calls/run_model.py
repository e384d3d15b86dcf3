"""run_model.py MODEL FEATURES.npz prints the model's two grades for each array. It needs only ONNX Runtime."""

import json
import sys

import numpy as np
import onnxruntime

STATE = (4, 1, 64)  # Of its recurrent layers.

if __name__ == "__main__":
    onnxruntime.set_default_logger_severity(3)
    session = onnxruntime.InferenceSession(sys.argv[1])
    inputs = (
        {session.get_inputs()[0].name: call[None], "h0": np.zeros(STATE, np.float32)}
        for call in np.load(sys.argv[2]).values()
    )
    print(json.dumps([session.run(None, each)[0].ravel().tolist() for each in inputs]))
