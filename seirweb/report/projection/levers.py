"""The projection's levers. Those that calibration reads come last."""

from seirweb.report.view import Lever, LeverGroup, Upload, other_settings
from seirweb.studies.projection import states, uploads
from seirweb.studies.projection.scenario import Scenario

RIFT, OURS = "RIFTcov abstract", "Our assumption"
_BACKTESTS = "Our backtests on other states"
_SEASON = "Gavenčiak et al. (2022)"
_MA = "Our assumption, as in Ma et al."
_DOSES = "Our curve through the hub's first doses"
_REFIT = "A change here needs a new calibration."
_COUNTS = "CSV or XLSX with date, group, cases and deaths, or in the hub's layout; new each week."

# Each of these has a control under only one of the two methods.
_COMPLIANCE_SPREAD = Lever(
    "outlook.compliance_spread", "Compliance may change by (±)", RIFT, "percent"
)
_COUNT_ERROR = Lever("calibration.count_error", "Error of a week's count", OURS, "percent")
_SPREAD = Lever(
    "outlook.spread", "Uncertainty about the future (×)", _BACKTESTS, "slider", 0, 3, 0.05
)
_OLDER = (
    Lever("outlook.older_first", "Older people are vaccinated first", OURS, "switch"),
    Lever("vaccine.older.coverage", "Aged 65 and over: share with a first dose", _DOSES, "percent"),
)
_CAUTION = Lever(
    "outlook.hold_caution", "People stay as cautious when infections fall", OURS, "switch"
)
_ESMDA = (
    Lever("calibration.members", "Model runs", OURS),
    Lever("calibration.steps", "Steps", OURS),
)


def levers(scenario: Scenario) -> list[LeverGroup]:
    groups = [
        _winter(scenario),
        _observed(),
        _timing(),
        _vaccination(scenario),
        _equity(scenario),
        _calibration(scenario),
        _disease(),
        _contacts(),
        _ranges(scenario),
        _drift().without_controls() if scenario.is_paper else _drift(),
        _others(scenario),
    ]
    return [group.idle(_reasons(scenario)) for group in groups]


def _reasons(scenario: Scenario) -> dict[str, str]:
    """Why levers cannot act in this scenario, by path."""
    reasons: dict[str, str] = {}
    if not scenario.measures.cut:
        reasons |= dict.fromkeys(("measures.start", "measures.end"), "No further measures are set.")
    if scenario.region not in states.STATES:
        if not (scenario.reports and scenario.reports.hidden):
            reasons["calibration.hidden_as"] = "No count is suppressed."
        if not scenario.mobility:
            reasons["contacts"] = "No mobility is loaded."
    if scenario.calibration.ranges.any_compliance and not scenario.is_paper:
        unused = (f"calibration.ranges.{name}" for name in ("compliance", "relative_compliance"))
        reasons |= dict.fromkeys(unused, "One range applies to every group.")
    if not scenario.groups[scenario.names.index(scenario.reference)].workplace_cut:
        others = [path for path, name in _each(scenario) if name != scenario.reference]
        why = f"{scenario.reference} residents cut no work contacts, so nobody is behind them."
        reasons |= {f"{path}.workplace_cut": why for path in others}
    if not scenario.season.summer_drop:
        reasons["season.peak"] = "There is no season."
    return reasons


def _percent(path: str, label: str, source: str) -> Lever:
    return Lever(path, label, source, "percent")


def _date(path: str, label: str, source: str) -> Lever:
    return Lever(path, label, source, "date")


def _slider(path: str, label: str, source: str, high: float) -> Lever:
    return Lever(path, label, source, "slider", 0, high, 0.05)


def _winter(scenario: Scenario) -> LeverGroup:
    return LeverGroup(
        "The weeks ahead",
        "",
        [
            _percent("holiday.rise", "Holiday rise in contacts", RIFT),
            _percent("variant.advantage", "The variant spreads faster by", RIFT),
            _percent("vaccine.efficacy", "Vaccine protects (all or nothing)", RIFT),
            _slider("vaccine.scale", "Vaccination pace (×)", "The hub's doses", 3),
            _slider("outlook.compliance", "People complying with precautions (×)", OURS, 2),
            _percent(
                "measures.cut", "Further measures cut contacts by", "Our what-if; RIFTcov has none"
            ),
            _COMPLIANCE_SPREAD if scenario.is_paper else _SPREAD,
        ],
        common=True,
    )


def _observed() -> LeverGroup:
    hint = f"{_COUNTS} Drawn and scored, never fitted."
    return LeverGroup(
        "Compare with what happened",
        "Your counts replace the tracker's.",
        [],
        [
            Upload(
                "observed",
                "Load observed counts",
                hint,
                uploads.observed,
                uploads.observed_template,
            )
        ],
    )


def _timing() -> LeverGroup:
    orders = "For CA and NC, the orders in the hub's scenario"
    return LeverGroup(
        "Dates",
        "When the holidays, the variant and any further measures come.",
        [
            _date("end", "Last day projected", "The hub's round"),
            _date("holiday.start", "Holiday rise starts", RIFT),
            _date("holiday.peak", "Holiday rise peaks", RIFT),
            _date("holiday.end", "Holiday rise ends", RIFT),
            _date("measures.start", "Further measures start", orders),
            _date("measures.end", "Further measures end", orders),
            _date("variant.arrives", "Variant: first date", RIFT),
            _percent("variant.first_share", "Variant's share on the first date", RIFT),
            _date("variant.middle", "Variant: second date", RIFT),
            _percent("variant.middle_share", "Variant's share on the second date", RIFT),
            _date("variant.last", "Variant: third date", RIFT),
            _percent("variant.last_share", "Variant's share on the third date", RIFT),
        ],
    )


def _each(scenario: Scenario) -> list[tuple[str, str]]:
    """Each group's path and name. The path is by position, as a name may hold a full stop."""
    return [(f"groups.{index}", name) for index, name in enumerate(scenario.names)]


def _vaccination(scenario: Scenario) -> LeverGroup:
    found = [
        _percent(f"{path}.rollout.coverage", f"{name}: share with a first dose", _DOSES)
        for path, name in _each(scenario)
    ]
    found += [
        _date("vaccine.coverage_on", "Those shares are reached on", "The hub's round"),
        Lever("vaccine.delay", "Days from the first dose to protection", OURS),
    ]
    if scenario.vaccine.older and not scenario.is_paper:
        found += _OLDER
    return LeverGroup("Vaccination", "Each group has its own pace.", found)


def _equity(scenario: Scenario) -> LeverGroup:
    found = [_percent("outlook.younger_fatality", "Fatality under 65, against over", "RIFTcov")]
    if not scenario.is_paper:
        found.append(_CAUTION)
    for path, name in _each(scenario):
        found += [
            _percent(f"{path}.older", f"{name}: aged 65 and over", "The hub's population table"),
            Lever(
                f"{path}.workplace_cut", f"{name}: daily work contacts cut", "The hub's matrices"
            ),
        ]
    return LeverGroup(
        "Closing the gaps", f"What is brought level with {scenario.reference}.", found
    )


def _calibration(scenario: Scenario) -> LeverGroup:
    methods = {"recommended": "Recommended (ESMDA)", "paper": "Paper (maximum likelihood)"}
    starts = {
        "method": "As the method has it",
        "reports": "Reported counts (the paper's)",
        "fit": "The model's own state",
    }
    own = [_COUNT_ERROR] if scenario.is_paper else _ESMDA
    groups = {name: name for name in scenario.names}
    return LeverGroup(
        "Calibration",
        f"{_REFIT} Move the last day fitted back for a backtest.",
        [
            Lever("calibration.method", "Method", "RIFTcov, or ours", "choice", choices=methods),
            _date("start", "First day fitted", "The hub's round"),
            _date("cutoff", "Last day fitted", "The hub's round"),
            Lever("reference", "Reference group", RIFT, "choice", choices=groups),
            Lever(
                "calibration.start_from", "Projection starts from", RIFT, "choice", choices=starts
            ),
            Lever("calibration.hidden_as", "Deaths in a suppressed count (1 to 9)", RIFT),
            Lever("calibration.trajectories", "Trajectories (100 to 300)", "The hub's limits"),
            *own,
            Lever("calibration.seed", "Random seed", OURS),
        ],
        [
            Upload(
                "reports", "Load counts to fit", _COUNTS, uploads.reports, uploads.reports_template
            )
        ],
    )


def _disease() -> LeverGroup:
    return LeverGroup(
        "Disease and immunity",
        _REFIT,
        [
            Lever("disease.immunity", "Days of full immunity", RIFT),
            _percent("disease.reinfection_risk", "Risk of infection after that", RIFT),
            _percent("disease.reinfection_fatality", "Fatality after that", RIFT),
            _percent("disease.compliance_efficacy", "Complying blocks transmission by", RIFT),
            Lever("disease.latent", "Days before becoming infectious", _MA),
            Lever("disease.infectious", "Days infectious", _MA),
            Lever("disease.to_report", "Days from becoming infectious to a report", OURS),
            Lever("disease.to_death", "Days from ceasing to be infectious to death", OURS),
        ],
    )


def _contacts() -> LeverGroup:
    hint = "CSV or XLSX with date, ego, alter and mobility. All stands for any group."
    return LeverGroup(
        "Contacts and mobility",
        f"Mobility moves contacts up from their pandemic level. {_REFIT}",
        [
            _percent("contacts.reach", "Top mobility, as a share of the way to pre-pandemic", RIFT),
            Lever("contacts.frozen_days", "Mobility is held from this many days before", RIFT),
        ],
        [
            Upload(
                "mobility",
                "Load mobility by pair",
                hint,
                uploads.mobility,
                uploads.mobility_template,
            )
        ],
    )


def _ranges(scenario: Scenario) -> LeverGroup:
    reference = scenario.reference
    relative = "Our assumption; RIFTcov caps it at 100%"
    ranges = {
        "any_compliance": ("Any group: share complying", _BACKTESTS),
        "compliance": (f"{reference}: share complying", OURS),
        "relative_compliance": (f"Others' compliance, against {reference}", relative),
        "compliance_days": ("Days that compliance lasts", OURS),
        "reporting": (f"{reference}: infections reported", "Ours, from blood-donor serology"),
        "relative_reporting": (f"Others' reporting, against {reference}", relative),
    }
    found = [
        Lever(
            f"calibration.ranges.{name}.{end}",
            f"{label}, {word}",
            source,
            "number" if name == "compliance_days" else "percent",
        )
        for name, (label, source) in ranges.items()
        for end, word in (("low", "at least"), ("high", "at most"))
    ]
    if scenario.is_paper or not scenario.calibration.ranges.any_compliance:
        return LeverGroup("Bounds on what is fitted", _REFIT, found[2:], fixed=found[:2])
    return LeverGroup("Bounds on what is fitted", _REFIT, found)


def _drift() -> LeverGroup:
    path = "calibration.drift"
    return LeverGroup(
        "Season, caution and drift",
        f"A drift is the typical change from one week to the next. {_REFIT}",
        [
            _percent("season.summer_drop", "Transmission in summer is lower by", _SEASON),
            _date("season.peak", "Transmission is highest on", _SEASON),
            _percent(f"{path}.swing_step", "Transmission: passing swings", _BACKTESTS),
            Lever(f"{path}.swing_half_life", "Weeks for a swing to halve", _BACKTESTS),
            _percent(f"{path}.trend_step", "Transmission: lasting changes", _BACKTESTS),
            _percent(f"{path}.group_step", "Transmission: a group's own swings", OURS),
            _percent(f"{path}.reporting_step", "Reporting", OURS),
            _percent(f"{path}.fatality_step", "Fatality", _BACKTESTS),
            Lever(f"{path}.caution", "Caution as infections rise (k)", _BACKTESTS, step=0.05),
            Lever(
                f"{path}.caution_prior",
                "Caution may be",
                OURS,
                "choice",
                choices={"uniform": "From none to twice that", "log-normal": "Close to that"},
            ),
            Lever(
                f"{path}.alarm",
                "Share infected in a week that prompts caution",
                _BACKTESTS,
                "percent",
                step=0.001,
                blank="a quarter of the usual",
            ),
        ],
    )


def _others(scenario: Scenario) -> LeverGroup:
    labels = {
        "location": "Location in the hub's file",
        "contacts.pandemic": "Daily contacts in the pandemic",
        "contacts.prepandemic": "Daily contacts before the pandemic",
        "reports": "Counts to fit",
        "observed": "Counts observed later",
        "mobility": "Mobility by pair",
        "serology": "Serology to compare with",
    }
    rollouts = {"vaccine.older": "Aged 65 and over"}
    for path, name in _each(scenario):
        labels[f"{path}.population"] = f"{name}: residents"
        rollouts[f"{path}.rollout"] = name
    for path, name in rollouts.items():
        labels[f"{path}.start"] = f"{name}: first doses start"
        labels[f"{path}.shape"] = f"{name}: how slowly doses start"
        labels[f"{path}.easing"] = f"{name}: how soon doses level off"
    by_method = (_COMPLIANCE_SPREAD, _COUNT_ERROR, _SPREAD, *_OLDER, _CAUTION, *_ESMDA)
    return other_settings(labels, *by_method)
