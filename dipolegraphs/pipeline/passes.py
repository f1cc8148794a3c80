"""Splitting one input into one sample.

Defaults depend on the whole input, and weights on the size of the whole output. So the input is
read once into spools on disk, which are then split, and then written: pipes work like files, and
memory does not grow with the number of events.
"""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from dipolegraphs.errors import DipoleGraphsError, SettingsError
from dipolegraphs.pipeline.census import Census, Progress, no_progress, take_census
from dipolegraphs.pipeline.ledger import Ledger
from dipolegraphs.pipeline.outputs import Content, Output, plan_outputs
from dipolegraphs.pipeline.run_cards import RunCard, plan_run_cards
from dipolegraphs.pipeline.second_pass import Part, split_records
from dipolegraphs.pipeline.spool import Spool
from dipolegraphs.pipeline.summary import InputSummary, Summary
from dipolegraphs.pipeline.workers import Workers
from dipolegraphs.pipeline.writing import Piece, SampleWriter
from dipolegraphs.sample.names import Beams, beam_pairs, sibling
from dipolegraphs.sample.on_disk import sample_prologue
from dipolegraphs.sample.paths import PIPE, FileName, Keep, guard_output
from dipolegraphs.sample.showers import chosen_shower
from dipolegraphs.settings.options import Settings
from lhe_io import AtomicFiles, Batch, Reader, Records, compressor
from lhe_io.batch import Text


def split_input(
    source: FileName,
    output: Path,
    settings: Settings,
    stream: int = 0,
    progress: Progress = no_progress,
    keep: Keep | None = None,
) -> Summary:
    """`stream` is the input's place among the inputs, which picks its random numbers.

    Neither the input nor any file of `keep` is written over.
    """
    shower, model = chosen_shower(settings)
    keep = {"the input": [source], **(keep or {})}
    guard_output(output, keep, DipoleGraphsError)
    check_output(output, settings)
    # Beside the output, where there must be room anyway; for a pipe, the temporary folder.
    folder = None if _is_pipe(output) else output.parent
    with ExitStack() as stack:
        workers = stack.enter_context(Workers(settings.jobs))
        records = stack.enter_context(Spool[Records](folder))
        texts = stack.enter_context(Spool[Text](folder))
        pieces = stack.enter_context(Spool[list[Piece]](folder))

        def store(batch: Batch) -> None:
            records.append(batch.records)
            texts.append(batch.text)

        with Reader(source, salvage=settings.salvage) as reader:
            if shower:
                shower.validate_input(reader.prologue)
            census = take_census(reader, settings, workers, store, progress, stream)
        parts = split_records(census, records, workers, strict=settings.strict)
        ledger, contents = _sort_by_beams(census, parts, pieces, progress)
        outputs = plan_outputs(output, census, settings, contents)
        cards: list[RunCard] = []
        if shower:
            for beams, each in outputs.items():
                outputs[beams] = replace(each, prologue=shower.tailor_prologue(each.prologue))
                cards += plan_run_cards(shower, model, each.path, outputs[beams].prologue)
        _guard_further_files(output, outputs, cards, keep)
        with AtomicFiles() as files:
            writer = SampleWriter(files, outputs, census.borns, shower)
            for card in cards:
                files.write(card.path, card.text)
            writer.write_events(texts, pieces, workers, progress)
    return _summary(census, ledger, outputs, cards)


def _guard_further_files(
    output: Path, outputs: dict[Beams, Output], cards: list[RunCard], keep: Keep
) -> None:
    """These names are not the user's choice, so they replace only what `split` wrote."""
    siblings = [each.path for each in outputs.values() if each.path != output]
    for path in (*siblings, *(card.path for card in cards)):
        guard_output(path, keep, DipoleGraphsError)
    for path in siblings:
        if path.is_file() and not sample_prologue(path):
            raise DipoleGraphsError(
                f"{path}: this sample needs that name for its conjugated beams, but the file there "
                "is not one that `split` wrote; move it, or choose another output"
            )


def check_output(output: Path, settings: Settings) -> None:
    """Refuse an output that does not go with the settings, whatever the input."""
    chosen_shower(settings)
    if settings.shower and compressor(output) is not bytes and output.suffix != ".gz":
        raise SettingsError(f"{output}: showers read plain files, and those that end in .gz")
    siblings = settings.like_sign == "all" and settings.scheme == "matched"
    if _is_pipe(output) and (settings.shower or siblings):
        option = "--shower" if settings.shower else "--like-sign all"
        raise SettingsError(
            f"{option} writes further files beside the output, so that cannot be a pipe"
        )


def _is_pipe(output: Path) -> bool:
    return output == PIPE or (output.exists() and not output.is_file())


def _sort_by_beams(
    census: Census, parts: Iterable[Part], pieces: Spool[list[Piece]], progress: Progress
) -> tuple[Ledger, dict[Beams, Content]]:
    beams = census.prologue.init.beams
    pairs = beam_pairs(beams) if census.splitter.recipe.like_sign == "all" else [beams]
    file_of = np.array([pairs.index(pair) for pair in pairs])  # A beam may be its own conjugate.
    ledger, contents, done = Ledger(census.amplitudes), {pair: Content() for pair in pairs}, 0
    for part in parts:
        subevents = part.split.subevents
        weights = part.subevent_weights
        processes = part.split.events.process[subevents.source]
        ledger.add(part.split, weights)
        files = file_of[subevents.conjugated]
        shares = []
        for file in np.flatnonzero(np.bincount(files)).tolist():
            mine = files == file
            contents[pairs[file]].add(processes[mine], weights[mine])
            shares.append(
                Piece.of(part, pairs[file], subevents if mine.all() else subevents.select(mine))
            )
        pieces.append(shares)
        done += len(part.borns.weights)
        progress("splitting", done, census.borns)
    return ledger, {pair: each for pair, each in contents.items() if each.events or pair == beams}


def _summary(
    census: Census, ledger: Ledger, outputs: dict[Beams, Output], cards: list[RunCard]
) -> Summary:
    recipe = census.splitter.recipe
    warnings = [
        *census.warnings,
        *ledger.warnings(),
        *_leftovers(census, outputs),
        *(warning for card in cards for warning in card.warnings),
    ]
    described = InputSummary(
        name=census.name,
        borns=census.borns,
        dropped=census.dropped,
        cross_section_pb=census.normalisation.cross_section,
        cross_section_error_pb=census.normalisation.error,
        normalisation=census.normalisation.method,
        scheme=recipe.scheme,
        like_sign=recipe.like_sign,
        merged=census.merged,
        jet_multiplicities=census.jets,
        parameters_from=census.amplitudes.parameters_from,
        orders_from=census.amplitudes.orders_from,
        outputs=tuple(replace(each.description, name=str(each.path)) for each in outputs.values()),
        run_cards=tuple(str(card.path) for card in cards),
        warnings=tuple(warnings),
    )
    return Summary((described,), ledger.processes())


def _leftovers(census: Census, outputs: dict[Beams, Output]) -> list[str]:
    """Files of an earlier sample of the same name, which a wildcard would pick up."""
    beams = census.prologue.init.beams
    output = outputs[beams].path
    if output == PIPE:
        return []
    paths = {sibling(output, pair) for pair in beam_pairs(beams) if pair not in outputs}
    return [
        f"{path} is from an earlier run, and no part of this sample"
        for path in sorted(paths)
        if path.exists()
    ]
