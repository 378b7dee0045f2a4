"""Training `default`'s word model: on the corpora's labels, and on what `accurate` said of them."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from tonfall._numeric.arrays import Floats
from tonfall.stage import save_model
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.words import WORD_FORMAT, WORD_KIND, WordModel, read_word_model
from tonfall_prosody.models.words.outputs import ACCENT
from tonfall_prosody.training.data.plan import load_plan
from tonfall_prosody.training.words.corpora import TextCorpora
from tonfall_prosody.training.words.fitting import batches_of, fit, label_loss, padded, teacher_loss
from tonfall_prosody.training.words.networks import WordNetwork
from tonfall_prosody.training.words.passages import Passage, words_alone
from tonfall_prosody.training.words.transcripts import Transcript
from tonfall_prosody.training.words.vocabulary import Vocabulary, is_form, special_spellings

Taught = Sequence[tuple[Passage, Floats]]
"""Passages with the teacher's outputs for them; empty without a teacher."""
_BATCH_WORDS = 2500
_TEACHER_SHARE = 0.6  # of the loss
_DISTILLING = (1, 3)  # epochs, counted from the end


def train_word_model(
    corpora: TextCorpora, said: Taught, path: Path, checkpoint: Path, *, epochs: int
) -> None:
    phrases = [phrase for phrases in load_plan(corpora.language).speech.values() for phrase in phrases]
    vocabulary = Vocabulary(corpora.lines, phrases, corpora.language)
    torch.manual_seed(0)
    network = WordNetwork(len(vocabulary.features))

    def step(batch: Sequence[Passage], taught: Sequence[Floats]) -> Tensor:
        places = padded([vocabulary.places(passage.words) for passage in batch]).numpy()
        lengths = torch.tensor([len(passage.inputs) for passage in batch])
        shares = torch.from_numpy(vocabulary.shares[places])
        shares[..., 0] *= torch.rand(places.shape) > torch.from_numpy(vocabulary.hiding[places])
        inputs = padded([passage.inputs for passage in batch])
        outputs = network(torch.from_numpy(vocabulary.rows[places]), shares, inputs, lengths)
        loss = label_loss(outputs, batch)
        if taught:
            loss = (1 - _TEACHER_SHARE) * loss + _TEACHER_SHARE * teacher_loss(outputs, taught)
        return loss / lengths.sum()

    def epoch_steps(epoch: int) -> list[Callable[[], Tensor]]:
        pairs = said if epochs - epoch in _DISTILLING else []
        passages = corpora.assume_accents([passage for passage, _ in pairs] or corpora.passages(100 + epoch))
        return [
            partial(step, [passages[n] for n in places], [pairs[n][1] for n in places if pairs])
            for places in batches_of([len(passage.inputs) for passage in passages], _BATCH_WORDS, epoch)
        ]

    fit(network, _optimisers(network), epoch_steps, epochs=epochs, checkpoint=checkpoint)
    _save(network, vocabulary, corpora, path)


def _optimisers(network: WordNetwork) -> list[torch.optim.Optimizer]:
    """Muon for the large matrices, and Adam for the rest."""
    named = dict(network.tagger.named_parameters())
    matrices = [named.pop(name) for name in list(named) if "weight_" in name or name == "hidden.weight"]
    groups = [{"params": network.embedding.parameters(), "lr": 8e-3}, {"params": named.values(), "lr": 3e-3}]
    return [
        torch.optim.AdamW(groups, betas=(0.9, 0.99), weight_decay=0.05, fused=True),
        torch.optim.Muon(matrices, lr=4e-3, weight_decay=0.1, ns_steps=4, adjust_lr_fn="match_rms_adamw"),
    ]


def _save(network: WordNetwork, vocabulary: Vocabulary, corpora: TextCorpora, path: Path) -> None:
    """Each frequent word's features are summed here, so that serving need not look for its word classes."""
    arrays = {name: value.numpy() for name, value in network.state_dict().items()}
    table, places = arrays.pop("embedding.weight"), vocabulary.places(vocabulary.frequent)
    summed = np.einsum("wf,wfd->wd", vocabulary.shares[places], table[vocabulary.rows[places]])
    # A rare word can share its form only with numbers, hesitations and unknown words.
    kept = [row for row, name in enumerate(vocabulary.features) if not is_form(name) or set(name) & set("0<")]
    table = np.vstack([summed, table[kept]])
    scales = np.abs(table).max(axis=1, keepdims=True).clip(1e-6) / 63  # seven bits are enough, and pack well
    arrays = {name: array.astype(np.float16) for name, array in arrays.items()}
    arrays |= {"embedding": np.round(table / scales).astype(np.int8), "embedding_scales": scales}
    header = {
        "language": corpora.language,
        "words": vocabulary.frequent,
        "features": [vocabulary.features[row] for row in kept],
        "real_times": any(not np.isnan(line["duration"][0]) for line in corpora.lines),
        "spellings": special_spellings(corpora.lines),
    }
    save_model(path, kind=WORD_KIND, version=WORD_FORMAT, header=header, arrays=arrays)
    header["accent_shift"] = accent_shift(read_word_model(path), corpora.accented_speech())
    save_model(path, kind=WORD_KIND, version=WORD_FORMAT, header=header, arrays=arrays)


def accent_shift(model: WordModel, lines: Sequence[Transcript]) -> float:
    """The log odds that bring the model's accents, from words alone, to the level of these lines' labels."""
    if not lines:
        return 0.0
    passages, shifts = [words_alone(line) for line in lines], np.arange(-30, 30) / 10
    odds = np.vstack([model.outputs(Hypotheses.on_one_path(each.words), each.inputs) for each in passages])
    shifted, labels = odds[:, ACCENT] + shifts[:, None], np.concatenate(lines)["accent"]
    return float(shifts[np.nansum(np.logaddexp(0, shifted) - labels * shifted, axis=1).argmin()])
