"""The English that the dbt project holds. Each text is a key, and is shown with `translated`."""

from tarifa.messages import Later

TEST_DESCRIPTIONS = (
    Later(
        "No reserve has a deviation, so the risk margin would be 0. Check booking.loaded_table and "
        "the shares ceded."
    ),
    Later("The policies of a risk group do not add up to its reserve, or one of them has none."),
    Later("The recoverables of the treaties do not add up to those of the summary."),
    Later("The capital bases do not add up to their share of the solvency capital."),
    Later("The bridge does not lead from the net premium total to the best-estimate total."),
    Later(
        "A gross figure less what is ceded is not what is retained, or more than a whole sum is "
        "ceded."
    ),
    Later("Policies in force cannot be valued. Mend them, or raise reserves.max_unvalued."),
    Later("The report does not open with the policies then in force, or close with those valued."),
    Later("The opening and the movements do not add up to the closing."),
    Later(
        "The policies valued and listed as unvalued are not those that the policy file leaves in "
        "force."
    ),
    Later("A valued policy has a reserve that is missing or not finite."),
    Later(
        "These covers are not in force, or not for the same sum, in both the last extract and the "
        "close."
    ),
    Later("A renewal starts another term, so it must be dated in the year after one ends."),
    Later("The lapses in the study differ from those in the policy history."),
    Later("These policies have no day of cover: check their issue age against the plan."),
    Later("Deaths recorded after the cover had ended are left out of the mortality study."),
    Later("The costs in the study and those left to other lines do not add up to the ledger."),
    Later("A calendar year of the study lies outside the window."),
    Later("The deaths in the study differ from those in the policy history."),
)

UNVALUED_REASONS = (
    Later("it has no plan"),
    Later("the file shows it in force, but its cover has ended: check its term"),
    Later("a short-term plan needs its premium"),
    Later("it has no issue age or birth date"),
    Later("its plan is valued by sex or smoker status, which it lacks"),
    Later("its own term or premium term does not fit its plan or the table"),
    Later("its age is outside the plan's ages, or it has outlived the table"),
    Later("its fund's index lacks a price for one of its anniversaries"),
    Later("it has no sum assured"),
    Later("its paid-up row gives no sum, and the plan guarantees none"),
    Later("a unit-linked plan has no extended term"),
    Later("its extended-term row gives no expiry_date, and the plan guarantees none"),
    Later("its table leaves nobody alive at its age"),
    Later("its refund on death needs its annual_premium"),
    Later("its expense reserve needs its annual_premium"),
)
