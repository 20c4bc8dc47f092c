"""Convert Hugging Face's Whisper weights to an 8-bit CTranslate2 model, with NumPy alone."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from ctranslate2.specs import WhisperSpec
from safetensors.numpy import load_file

from assistant.support.units import Floats

_TIMESTAMP_SECONDS = 0.02

Weights = Mapping[str, Floats]


def convert_whisper(sources: Mapping[str, Path], output: Path) -> None:
    """`sources` gives the path of each downloaded file by its name in the repository."""
    config, generation, tokenizer = (
        json.loads(sources[f"{name}.json"].read_bytes())
        for name in ("config", "generation_config", "tokenizer")
    )
    weights = load_file(sources["model.safetensors"])
    spec = WhisperSpec(
        config["encoder_layers"],
        config["encoder_attention_heads"],
        config["decoder_layers"],
        config["decoder_attention_heads"],
    )
    _set_stack(spec.encoder, weights, "model.encoder")
    _set_linear(spec.encoder.conv1, weights, "model.encoder.conv1")
    _set_linear(spec.encoder.conv2, weights, "model.encoder.conv2")
    _set_stack(spec.decoder, weights, "model.decoder")
    for index, layer in enumerate(spec.decoder.layer):
        name = f"model.decoder.layers.{index}.encoder_attn"
        _set_attention(layer.attention, weights, name, ("q", "kv"))
    embeddings = weights["model.decoder.embed_tokens.weight"]
    spec.decoder.embeddings.weight = spec.decoder.projection.weight = embeddings

    spec.config.suppress_ids = generation["suppress_tokens"]
    spec.config.suppress_ids_begin = generation["begin_suppress_tokens"]
    spec.config.alignment_heads = generation["alignment_heads"]
    spec.config.lang_ids = sorted(generation.get("lang_to_id", {}).values())
    spec.register_vocabulary(_vocabulary(tokenizer, len(embeddings)))
    spec.validate()
    spec.optimize(quantization="int8")
    spec.save(str(output))


def _set_stack(stack: Any, weights: Weights, name: str) -> None:
    """Fill in the parts that the encoder and the decoder both have."""
    stack.position_encodings.encodings = weights[f"{name}.embed_positions.weight"]
    _set_norm(stack.layer_norm, weights, f"{name}.layer_norm")
    for index, layer in enumerate(stack.layer):
        prefix = f"{name}.layers.{index}"
        _set_attention(layer.self_attention, weights, f"{prefix}.self_attn", ("qkv",))
        _set_norm(layer.ffn.layer_norm, weights, f"{prefix}.final_layer_norm")
        _set_linear(layer.ffn.linear_0, weights, f"{prefix}.fc1")
        _set_linear(layer.ffn.linear_1, weights, f"{prefix}.fc2")


def _set_attention(attention: Any, weights: Weights, name: str, groups: tuple[str, ...]) -> None:
    """CTranslate2 fuses the query, key and value projections that read the same input."""
    _set_norm(attention.layer_norm, weights, f"{name}_layer_norm")
    for linear, group in zip(attention.linear[:-1], groups, strict=True):
        _set_linear(linear, weights, *(f"{name}.{letter}_proj" for letter in group))
    _set_linear(attention.linear[-1], weights, f"{name}.out_proj")


def _set_linear(linear: Any, weights: Weights, *names: str) -> None:
    matrices = [weights[f"{name}.weight"] for name in names]
    no_bias = np.zeros(len(matrices[0]), matrices[0].dtype)  # the keys have none
    linear.weight = np.concatenate(matrices) if len(names) > 1 else matrices[0]
    linear.bias = np.concatenate([weights.get(f"{name}.bias", no_bias) for name in names])


def _set_norm(norm: Any, weights: Weights, name: str) -> None:
    norm.gamma, norm.beta = weights[f"{name}.weight"], weights[f"{name}.bias"]


def _vocabulary(tokenizer: dict[str, Any], size: int) -> list[str]:
    """List the tokens by id. Some tokenizer files leave out the timestamps, which come last."""
    by_id = {index: token for token, index in tokenizer["model"]["vocab"].items()}
    by_id |= {added["id"]: added["content"] for added in tokenizer["added_tokens"]}
    tokens = [by_id[index] for index in range(len(by_id))]
    return tokens + [f"<|{step * _TIMESTAMP_SECONDS:.2f}|>" for step in range(size - len(tokens))]


def main() -> None:
    """Take the sources as JSON, and the output folder. If the disk fails, print its errno."""
    sources = {name: Path(path) for name, path in json.loads(sys.argv[1]).items()}
    try:
        convert_whisper(sources, Path(sys.argv[2]))
    except OSError as error:
        print(error.errno)
        raise
