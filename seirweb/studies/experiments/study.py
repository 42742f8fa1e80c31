"""Running an experiment, whole or one calibration a task, and the results that ship with it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from seirweb import paths
from seirweb.errors import InputError
from seirweb.messages import joined
from seirweb.sources import downloads
from seirweb.studies.base import Progress, Read, Study
from seirweb.studies.experiments import outcome
from seirweb.studies.experiments.outcome import Facts, Outcome
from seirweb.studies.experiments.presets import PRESETS
from seirweb.studies.experiments.result import ExperimentResult
from seirweb.studies.experiments.scenario import Experiment
from seirweb.studies.experiments.trials import Trial, trials_of
from seirweb.studies.multipop import study as multipop
from seirweb.studies.multipop.regions import lookup

FITS = "fits.npz"
_STORED = paths.DATA / "experiments.npz"
_TICKS = 20  # of progress for each calibration


def run(experiment: Experiment, progress: Progress | None = None) -> ExperimentResult:
    """Calibrate each in turn. One that fails is reported, and does not lose the rest."""
    if experiment.only is None:
        check(experiment)
    trials = trials_of(experiment)
    outcomes = []
    for index, trial in enumerate(trials):

        def advance(done: int, total: int, index: int = index) -> None:
            if progress:
                progress(index * _TICKS + _TICKS * done // total, len(trials) * _TICKS)

        outcomes.append(_stand_in(trial) or _calibrated(trial, experiment.kind, advance))
        advance(1, 1)
    return _result(experiment, outcomes)


def check(experiment: Experiment) -> None:
    """Raise InputError unless every calibration can run. Of many states, one is enough."""
    errors = []
    for trial in trials_of(experiment):
        try:
            if not _stand_in(trial):
                multipop.STUDY.check(trial.scenario())
        except InputError as error:
            errors.append(
                joined(f"{trial.label}:", error.message) if trial.prior else error.message
            )
        else:
            if experiment.kind == "states":
                return
    if errors:
        raise InputError(errors[0])


def regenerate(codes: Sequence[str] = tuple(PRESETS)) -> None:
    """Rerun these presets from the public data, and keep the others (`make stored-fits`)."""
    for name in downloads.MAIN_STUDY:
        downloads.require(name, "Storing the experiments")
    wanted = {trial.key for _, preset in PRESETS.values() for trial in trials_of(preset)}
    kept = {key: one for key, one in _stored().items() if key in wanted} if _STORED.exists() else {}
    presets = [PRESETS[code][1] for code in codes]
    trials = {trial.key: (trial, preset.kind) for preset in presets for trial in trials_of(preset)}
    kept |= {key: _calibrated(trial, kind, None) for key, (trial, kind) in trials.items()}
    _STORED.write_bytes(outcome.to_bytes(list(kept.values())))


def _calibrated(trial: Trial, kind: str, progress: Progress | None) -> Outcome:
    try:
        result = multipop.run(trial.scenario(), progress)
    except InputError as error:
        return Outcome(Facts(key=trial.key, failure=error.message))
    return outcome.outcome_of(result, trial.key, every=7 if kind == "states" else 3)


@cache
def _stored() -> dict[str, Outcome]:
    outcomes = outcome.from_bytes(_STORED.read_bytes(), _STORED.name)
    return {one.facts.key: replace(one, is_stored=True) for one in outcomes}


def _stand_in(trial: Trial) -> Outcome | None:
    """The stored result of this calibration, if the public data to repeat it are missing."""
    return None if lookup.has_public_data() else _stored().get(trial.key)


def _result(experiment: Experiment, outcomes: Sequence[Outcome]) -> ExperimentResult:
    labels = [trial.label for trial in trials_of(experiment)]
    result = ExperimentResult(experiment, dict(zip(labels, outcomes, strict=True)))
    if not result.fits and experiment.only is None:
        raise InputError(outcomes[0].facts.failure)
    return result


def _quick(experiment: Experiment, opened: ExperimentResult | None) -> ExperimentResult | None:
    known = _stored() | {one.facts.key: one for one in (opened.outcomes.values() if opened else ())}
    keys = [trial.key for trial in trials_of(experiment)]
    if not all(key in known for key in keys):
        return None
    return _result(experiment, [known[key] for key in keys])


def _restore(experiment: Experiment, read: Read) -> ExperimentResult:
    outcomes = outcome.from_bytes(read(FITS), FITS)
    trials = trials_of(experiment)
    # A key that hashes a user's own scenario changes between releases, as its settings grow.
    if len(outcomes) != len(trials) or any(
        one.facts.key != trial.key and not trial.base
        for one, trial in zip(outcomes, trials, strict=True)
    ):
        raise InputError(f"{FITS} is from other settings. Run the experiment again.")
    return _result(experiment, outcomes)


def _parts(experiment: Experiment) -> list[Experiment]:
    count = len(trials_of(experiment))
    return [experiment.model_copy(update={"only": n}) for n in range(count)] if count > 1 else []


def _combine(experiment: Experiment, parts: Sequence[ExperimentResult]) -> ExperimentResult:
    return _result(experiment, [one for part in parts for one in part.outcomes.values()])


STUDY = Study(
    scenario_type=Experiment,
    presets={code: label for code, (label, _) in PRESETS.items()},
    preset=lambda code: PRESETS[code][1],
    run=run,
    quick=_quick,
    files=lambda result: {FITS: outcome.to_bytes(list(result.outcomes.values()))},
    own_files=(FITS,),
    restore=_restore,
    check=check,
    warm_up=multipop.STUDY.warm_up,
    parts=_parts,
    combine=_combine,
)
