"""The keys of a scenario file: their types, defaults and rules.

A key's docstring is its description in the JSON schema, which editors show. The keys of mobility,
traffic, weather and terrain lie beside those models. No reader of files belongs here.
"""
