"""The thirteen contact scalings in plain words, as the default layout assigns them to ages."""

KINDS = {"dap": "more exposed groups", "ndap": "less exposed groups"}
WORKING_AGE = {
    "gamma": "Working-age contacts, 20–49 (γ)",
    "delta2": "Adults within their own age band (δ₂)",
    "xi2": "Ages 20–49 with 50–69 (ξ₂)",
    "xi3": "Ages 50–59 with 60–69 (ξ₃)",
}
OTHER_AGES = {
    "alpha": "Children of different ages (α)",
    "beta": "Children with ages 20–49 (β)",
    "epsilon": "Children with ages 50–69 (ε)",
    "eta": "Children with ages 70+ (η)",
    "zeta": "Ages 20–69 with 70+ (ζ)",
    "xi1": "Among ages 0–5 (ξ₁)",
    "delta1": "Schoolchildren within their band (δ₁)",
    "delta3": "Ages 70+ within their band (δ₃)",
    "xi4": "Ages 70+ across bands (ξ₄)",
}
LABELS = WORKING_AGE | OTHER_AGES
