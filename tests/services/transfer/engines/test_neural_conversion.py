"""Converted models against the same models in torch. They are tiny, and made here."""

import json

import pytest

torch = pytest.importorskip("torch", reason="torch is not installed")
transformers = pytest.importorskip("transformers", reason="the `neural` extra is not installed")
sentencepiece = pytest.importorskip("sentencepiece", reason="the `neural` extra is not installed")

import ctranslate2  # noqa: E402

from tonfall._pretrained.checkpoint import Checkpoint, converted  # noqa: E402
from tonfall_transfer.engines import neural  # noqa: E402
from tonfall_transfer.engines.neural.conversion import KIND, write_converted  # noqa: E402

PAIRS = {"wir jodeln am Montag": "we yodel on Monday", "das geht nicht": "that will not do"}
SIZE, END, PAD = 40, 0, 39
TOKENS = {"vocab_size": SIZE, "eos_token_id": END, "pad_token_id": PAD, "decoder_start_token_id": PAD}
T5 = TOKENS | {"d_model": 16, "d_kv": 8, "d_ff": 24, "num_heads": 3, "num_layers": 2, "num_decoder_layers": 3}
BART = TOKENS | {"d_model": 16, "max_position_embeddings": 64, "init_std": 0.3}
for side in ("encoder", "decoder"):
    BART |= {f"{side}_layers": 2, f"{side}_attention_heads": 2, f"{side}_ffn_dim": 24}
MARIAN = BART | {"activation_function": "swish", "scale_embedding": True}
MODELS = {
    "Marian": ("marian", MARIAN),
    "Marian, two tables": ("marian", BART | {"share_encoder_decoder_embeddings": False}),
    "T5": ("t5", T5),
    "T5 1.1": ("t5", T5 | {"feed_forward_proj": "gated-gelu", "tie_word_embeddings": False}),
    "mT5": ("mt5", T5),
}


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def saved(folder, kind, config):
    torch.manual_seed(0)
    config = transformers.AutoConfig.for_model(kind, **config)
    model = transformers.AutoModelForSeq2SeqLM.from_config(config).eval()
    for name, values in model.state_dict().items():
        if "bias" in name or "norm" in name:  # these start as zeros and ones, which would hide a mix-up
            values += 0.3 * torch.randn_like(values)
    model.save_pretrained(folder)
    return model


@pytest.mark.parametrize("name", MODELS)
def test_a_converted_model_gives_each_token_torchs_probability(tmp_path, name):
    model = saved(tmp_path / "model", *MODELS[name])
    source, target = [*range(1, 30), END], [*range(30, 5, -1), END]
    with torch.no_grad():
        logits = model(torch.tensor([source]), labels=torch.tensor([target])).logits[0]
    expected = logits.log_softmax(-1)[range(len(target)), target].tolist()
    folder = converted(Checkpoint(str(tmp_path / "model")), KIND, write_converted)
    batches = [list(map(str, source))], [list(map(str, target[:-1]))]
    [scored] = ctranslate2.Translator(str(folder)).score_batch(*batches)
    assert scored.log_probs == pytest.approx(expected, abs=1e-3)


def add_marian_tokenizer(folder):
    lines = [*PAIRS, *PAIRS.values()]
    for side in ("source", "target"):
        with (folder / f"{side}.spm").open("wb") as file:
            options = {"vocab_size": 30, "minloglevel": 2, "hard_vocab_limit": False}
            sentencepiece.SentencePieceTrainer.train(
                sentence_iterator=iter(lines), model_writer=file, **options
            )
    pieces = sentencepiece.SentencePieceProcessor(str(folder / "source.spm"))
    tokens = ["</s>", "<unk>", *map(pieces.id_to_piece, range(3, len(pieces)))]
    tokens += [*map(str, range(PAD - len(tokens))), "<pad>"]
    (folder / "vocab.json").write_text(json.dumps({token: number for number, token in enumerate(tokens)}))
    (folder / "tokenizer_config.json").write_text('{"tokenizer_class": "MarianTokenizer"}')


def teach(model, folder):
    tokenizer = transformers.AutoTokenizer.from_pretrained(folder)
    batch = tokenizer([*PAIRS], text_target=[*PAIRS.values()], padding=True, return_tensors="pt")
    batch["labels"][batch["labels"] == PAD] = -100
    optimiser = torch.optim.Adam(model.parameters(), 0.01)
    for _ in range(100):
        optimiser.zero_grad()
        model(**batch).loss.backward()
        optimiser.step()


@pytest.mark.filterwarnings("ignore:Recommended. pip install sacremoses")
def test_a_marian_model_in_torchs_old_format_translates_converted_and_in_torch(tmp_path, monkeypatch):
    model = saved(folder := tmp_path / "model", "marian", MARIAN | {"init_std": 0.05})
    add_marian_tokenizer(folder)
    teach(model, folder)
    (folder / "model.safetensors").unlink()
    torch.save(model.state_dict(), folder / "pytorch_model.bin", _use_new_zipfile_serialization=False)
    (folder / "generation_config.json").write_text(json.dumps(TOKENS | {"bad_words_ids": [[PAD]]}))
    ours = neural.NeuralEngine(str(folder), None)
    monkeypatch.setattr(neural, "is_convertible", lambda checkpoint: False)
    for engine in (ours, neural.NeuralEngine(str(folder), None)):
        assert {german: engine.translate(german, None, None)[0] for german in PAIRS} == PAIRS
