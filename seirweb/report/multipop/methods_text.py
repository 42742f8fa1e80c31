"""The main study's section of the Methods page."""

METHODS = """
### Equations

Each group *n* has eleven age bands *i*. Compartments are shares of the group's own population *N*.
The model is equation 1 of Fleurantin et al. (2021).

    λᵢⁿ = Σₘ (Nᵐ / Nⁿ) R^Cₙₘ · Σⱼ Rₜ(n) R^Aᵢⱼ(n) Iⱼᵐ / τ_inf

    dSᵢ/dt = −λᵢ Sᵢ
    dEᵢ/dt = λᵢ Sᵢ − Eᵢ / τ_inc
    dIᵢ/dt = Eᵢ / τ_inc − Iᵢ / τ_inf

    dQm/dt = Σᵢ p_mild,i Iᵢ / τ_inf − Qm / τ_recm
    dQs/dt = Σᵢ p_severe,i Iᵢ / τ_inf − Qs / τ_hosp
    dQf/dt = Σᵢ p_fatal,i Iᵢ / τ_inf − Qf / τ_hosp

    dHs/dt = Qs / τ_hosp − Hs / τ_recs
    dHf/dt = p_h Qf / τ_hosp − Hf / τ_death
    dC/dt  = (1 − p_h) Qf / τ_hosp − C / τ_death

    dRm/dt = Qm / τ_recm      dRs/dt = Hs / τ_recs      dD/dt = (Hf + C) / τ_death

The contact matrices R^A and the mixing R^C switch at the lockdown and at the reopening.

### Calibration

ESMDA estimates each group's Rₜ(n), first infections and fatality, and the shared time scales. The
`recommended` method gives each group its own ages, takes a published fatality curve by age, and
lets first-wave fatality differ from later fatality. It fits deaths, and cases and ages at death
where there are any. `paper-1`, `paper-2` and `paper-3` are the paper's three approaches, which fit
deaths alone with the paper's curves and give every group the state's ages.

### What-ifs

A what-if repeats every calibrated model run, so an unchanged lever gives exactly zero. Moving
a date moves each Rₜ(n) curve with it. Fewer contacts mean less transmission, unless you ask for the
paper's renormalisation, which cancels them.

A share *m* of exposure is out of the change's reach. It stands for travel, and for structure that
one well-mixed fit cannot see. In λ, the infectious of the what-if become

    (1 − m) · I(what-if) + m · I(baseline)

Each run draws *m* from a range, which is an assumption: 5% to 20% in 2020 and 15% to 50% in a
season. Zero is the paper's sealed model. A direction is claimed only if it holds at both ends.

### Disparity

Every measure is computed within each model run, against a reference group. Age standardisation is
direct, to the region's own ages. The gap in deaths is split into age structure, infection and
fatality so that the parts add up. Without cases or a serosurvey by group, the data cannot tell
infection from fatality, and the two are shown as one.

### Seasons and vaccination

For influenza, RSV or a later wave of COVID-19, the same model is fitted to hospital admissions. A
share of people starts immune. With coverage c, an age band keeps 1 − c·VEᵢ of its susceptible
people and has 1 − c·VEₛ of its severe illness, where VE is effectiveness against infection and
against severe illness. The direct effect of a vaccine holds the spread of infection as it was.

### Limits

- Infections are inferred from deaths, the fatality prior and any cases. Against early serosurveys,
  a state's level has been up to twice too high and four times too low. Fitting a serosurvey helps.
- Deaths say little about Rₜ(n) before the first report and in the last three weeks.
- Deaths of unknown race are left out or shared in proportion. Either can bias a gap.
- The model has one strain and no waning. The projection study has waning.
- A what-if assumes that nobody reacts to it, so its later months are much less certain than
  its first.
- Which ages each contact scaling covers is our assumption.
- Gaps are model estimates of differences in exposure and circumstance. They are not traits of a
  group, nor proven causes.
"""
