"""The study's part of the Methods page."""

METHODS = """\
The study follows Ma, Menkir, Kissler, Grad and Lipsitch, *Modeling the impact of racial and ethnic
disparities on COVID-19 epidemic dynamics* (the preprint). It illustrates an unchecked epidemic with
lasting immunity, and is not a forecast.

### Model

Each group i of Nᵢ people is susceptible, latent, infectious or recovered. The latent period 1/r is
3 days and the infectious period 1/γ is 4.

    dSᵢ/dt = −Sᵢ Σⱼ βᵢⱼ Iⱼ
    dEᵢ/dt = Sᵢ Σⱼ βᵢⱼ Iⱼ − r Eᵢ
    dIᵢ/dt = r Eᵢ − γ Iᵢ
    dRᵢ/dt = γ Iᵢ

The four models differ in β. Activity aᵢ is a group's rate of contact, qᵢ its susceptibility, and ε
the share of contacts kept within one's own group.

    homogeneous      βᵢⱼ = β
    susceptibility   βᵢⱼ = qᵢ
    proportionate    βᵢⱼ = aᵢ aⱼ / Σₖ aₖ Nₖ
    assortative      βᵢⱼ = (1 − ε) aᵢ aⱼ / Σₖ aₖ Nₖ + ε δᵢⱼ aᵢ / Nᵢ

The next-generation matrix has the entries βᵢⱼ Sᵢ / γ. Its leading eigenvalue is R_t, and R0 when
everyone is susceptible. The **herd immunity threshold** is the share ever infected when R_t falls
to 1. For the homogeneous model it is 1 − 1/R0, and with R0 at 1 or less it is zero.

### Fit

A group's positives are binomial, with the model's recovered share on the survey's day as their
chance. There is one level for each group, so the maximum-likelihood fit matches the survey exactly.
The homogeneous model has one level, and matches the pooled share. The fitted β is then scaled to
the chosen R0. A reduction in one group's contacts comes after that, so it changes R0.

A group with no positives counts half of one, and a group with no negatives likewise.

### Neighbourhoods

The exposure index Pᵢⱼ is group j's share of the block group in which group i's average resident
lives. ε is the value, in steps of 0.01, that makes contacts at equal activity most like it:

    Σᵢ (Nᵢ/N) Σⱼ | (1 − ε) Nⱼ/N + ε δᵢⱼ − Pᵢⱼ |

The paper's equation 15 prints Nᵢ inside the bars; its results need Nⱼ.

### Approximation

Tkachenko et al.'s formula, as Ma et al. give it, uses the coefficient of variation CV and the
skewness s of the levels over residents.

    threshold = 1 − R0^(−1/λ)
    susceptibility   λ = 1 + CV²
    exposure         λ = 1 + CV² (2 + s CV) / (1 + CV²)

### Intervals

These go beyond the paper. Each group's share is drawn from its Jeffreys posterior,
Beta(positive + ½, negative + ½), in a Latin hypercube, and the model is refitted to every draw. An
interval runs from the 5th to the 95th percentile, stretched to the best fit if that lies outside.
It leaves out the survey's design, the test's accuracy, and doubt about R0, ε and the model.
"""
