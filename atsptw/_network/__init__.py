"""The engines' one input, in integers, and how hot loops are compiled.

`network` says when a node starts, and `objective` what an order costs. It imports only `_model`.
"""
