"""The study's settings and uploads, as the page offers them."""

from seirweb.report.herd.formatting import MODELS
from seirweb.report.view import Lever, LeverGroup, Upload, other_settings
from seirweb.studies.herd import uploads
from seirweb.studies.herd.scenario import Scenario

_METHODS = "Ma et al., Methods"
_COLUMNS = {"name": "Group", "population": "Residents", "tested": "Tested", "positive": "Positive"}
_SURVEY = Upload(
    "serosurvey",
    "Serosurvey",
    "CSV or XLSX with a row for each group: group, population, tested, and positive or "
    "seroprevalence.",
    uploads.with_survey,
    uploads.survey_template,
)
_BLOCK_GROUPS = Upload(
    "block-groups",
    "Block groups",
    "Residents by neighbourhood, with a column for each of the survey's groups, or the census "
    "table B03002. Sets ε. Enter the survey first.",
    uploads.with_block_groups,
    uploads.block_group_template,
)


def levers(scenario: Scenario) -> list[LeverGroup]:
    groups = {name: name for name in scenario.names}
    found = [
        _transmission(),
        LeverGroup(
            "Fewer contacts for one group",
            "Through sick leave or safer work, say.",
            [
                Lever(
                    "reduction.group",
                    "Group with fewer contacts",
                    "Our assumption",
                    "choice",
                    choices={"": "The highest in the survey"} | groups,
                ),
                Lever(
                    "reduction.share",
                    "Reduction in contacts",
                    "Our assumption",
                    "percent",
                    step=0.05,
                ),
            ],
            common=True,
        ),
        _start(groups),
        LeverGroup(
            "Survey and your own data",
            "Type over the figures, or upload files.",
            [
                Lever("name", "Place", "The preset or the file", "text"),
                Lever(
                    "groups",
                    "Serosurvey",
                    "Presets: Rosenberg et al. and the American Community Survey 2018",
                    "grid",
                    choices=_COLUMNS,
                ),
            ],
            [_SURVEY, _BLOCK_GROUPS],
        ),
        LeverGroup(
            "Comparison and intervals",
            "Each draw of the survey is fitted afresh.",
            [
                Lever(
                    "reference",
                    "Compare groups with",
                    "Ma et al. use White residents",
                    "choice",
                    choices={"": "White, or the least infected"} | groups,
                ),
                Lever("draws", "Draws of the survey", "Our assumption", step=100),
                Lever("seed", "Random seed", "Our assumption"),
            ],
        ),
        other_settings({"exposure": "Make-up of neighbourhoods", "start": "Nominal first day"}),
    ]
    reasons = {} if scenario.reduction.share else {"reduction.group": "Enter a reduction first."}
    return [group.idle(reasons) for group in found]


def _transmission() -> LeverGroup:
    return LeverGroup(
        "Transmission",
        "",
        [
            Lever(
                "r0",
                "Cases from each case at first (R0)",
                "Ma et al., Figure 2",
                "slider",
                0.5,
                6,
                0.1,
            ),
            Lever("mixing", "How groups mix (model)", _METHODS, "choice", choices=MODELS),
            Lever(
                "epsilon",
                "Contacts kept within the group (ε)",
                "Fitted to block groups, if there are any; only the assortative model uses it",
                "slider",
                0,
                0.99,
                0.01,
            ),
        ],
        common=True,
    )


def _start(groups: dict[str, str]) -> LeverGroup:
    return LeverGroup(
        "Start of the epidemic",
        "What the fit assumes. Changing one refits the model.",
        [
            Lever("survey_day", "Day of the survey (t_s)", _METHODS, step=10),
            Lever("initial_infections", "Initial infections in each seeded group", _METHODS),
            Lever(
                "first_group",
                "Group infected first",
                _METHODS,
                "choice",
                choices={"": "Every group"} | groups,
            ),
            Lever("latent_days", "Days until infectious (1/r)", _METHODS, step=0.5),
            Lever("infectious_days", "Days infectious (1/γ)", _METHODS, step=0.5),
        ],
    )
