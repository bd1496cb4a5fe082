"""Prints the labels of old.tflite for samples.npy, by the documented signature alone. It does not import hartool."""

import numpy as np
import tflite_runtime
from tflite_runtime.interpreter import Interpreter

assert tflite_runtime.__version__.startswith("2.14")
call = Interpreter("old.tflite").get_signature_runner()
inputs, samples = call.get_input_details(), np.load("samples.npy")
state, hop = np.zeros(inputs["state"]["shape"], np.float32), inputs["samples"]["shape"][0]
for start in range(0, len(samples) - hop + 1, hop):
    outputs = call(samples=samples[start : start + hop], state=state)
    state = outputs["state"]
    if outputs["ready"][0]:
        print(outputs["label"][0])
