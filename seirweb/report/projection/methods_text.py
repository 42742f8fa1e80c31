"""The projection's section of the Methods page."""

METHODS = """
The model follows the abstract of RIFTcov (Larsen, Bents and Viboud, 2024), a submission to the
COVID-19 Scenario Modeling Hub. What the abstract leaves out is marked "Our assumption" beside its
lever.

**Transmission.** Each group passes through susceptible, exposed, infectious and recovered. After
six months on average the recovered become susceptible again, with half the risk of infection and a
quarter of the fatality. Those who comply with precautions neither catch nor pass on infection, and
stop complying at a steady rate. The force of infection on group i is

    λᵢ(t) = μ · v(t) · fᵢ(t) · Σⱼ Cᵢⱼ(t) · Iⱼ(t) / Nⱼ

where μ is the risk per contact, v the variant's advantage times its share, plus one, and I counts
the infectious who do not comply. Mobility moves the contacts C between their pandemic level and
halfway to the pre-pandemic one. They are held after the cut-off, but for the holiday rise. The
vaccine makes 85% of those who get it immune. Deaths per infection are each group's deaths per
reported case times its reporting rate.

**The paper's calibration** has f = 1. It maximises a likelihood of weekly cases and deaths, then
takes Latin hypercube draws over the profiled ranges. The projection starts from the reported
counts, with compliance back at 0.8 to 1.2 times its first level.

**The recommended calibration** uses ESMDA, and lets transmission, reporting and fatality drift:

    log fᵢ(t) = season(t) + trend(t) + swing(t) + swingᵢ(t) − k · log(alarm + recent infections)

The season is a cosine that peaks on 1 January. Swings fade and the trend does not, so uncertainty
grows with every week projected. The last term is caution: people and governments react as
infections pass the alarm level, with a strength k that may be anything from none to strong. The
settings were chosen on other states' winters, never on California's or North Carolina's.

**The gap** divides a group's projected deaths by those it would have at the reference group's
rates under 65 and over.

**Equity scenarios** start on the first projected day, and a group that is already better off
keeps its own value. *Transmission:* each group takes the reference group's compliance and its cut
in workplace contacts. *Severity:* fatality at the same age falls to the reference group's.
*Vaccination:* the same doses are spread evenly over the groups. Each is compared with the same
trajectory with disparities kept. The transmission scenario rests largely on assumptions.
"""
