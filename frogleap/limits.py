"""How large a problem may be. The service makes each of these a setting."""

from pydantic import BaseModel, ConfigDict, Field, PositiveInt


class Limits(BaseModel):
    model_config = ConfigDict(frozen=True)

    max_variables: PositiveInt = Field(250_000, description="Variables in one problem")
    max_budget: PositiveInt = Field(10**12, description="Evaluations in one run")
    max_formula_characters: PositiveInt = Field(1_000_000, description="Characters in all formulas of a problem")
    max_constraints: PositiveInt = Field(10_000, description="Constraints in one problem")
    max_data_values: PositiveInt = Field(2_000_000, description="Numbers in `data`")
    max_nesting: PositiveInt = Field(100, description="Depth of brackets, calls and powers in a formula")
    max_work: PositiveInt = Field(100_000_000, description="Additions, or their equivalent, in one evaluation")
    max_memory_bytes: PositiveInt = Field(512 * 2**20, description="Memory that a problem's formulas need")
    max_experiment_runs: PositiveInt = Field(100_000, description="Runs in one experiment")
    max_experiment_cells: PositiveInt = Field(2_000, description="Algorithms times problems in one experiment")
    max_experiment_bytes: PositiveInt = Field(2**27, description="An experiment's problems, once for each algorithm")


DEFAULT_LIMITS = Limits()
# For a spec that was accepted already, perhaps under other settings.
NO_LIMITS = Limits(**dict.fromkeys(Limits.model_fields, 2**62))
