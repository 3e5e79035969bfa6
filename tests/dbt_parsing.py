"""dbt parses the same Jinja and SQL in every close, which the tests need do only once a process.

It still renders and runs every model. A command that a test starts as a program keeps nothing.
"""

from functools import cache


def _remembered(function, key):
    answers = {}

    def remembering(*arguments):
        if (asked := key(*arguments)) not in answers:
            answers[asked] = function(*arguments)
        return answers[asked]

    return remembering


@cache
def remember_dbts_parsing():
    from dbt import compilation  # seconds to import
    from dbt_common.behavior_flags import BehaviorFlagRendered
    from dbt_common.clients.jinja import MacroFuzzEnvironment as Jinja

    compilation.inject_ctes_into_sql = _remembered(
        compilation.inject_ctes_into_sql, lambda sql, ctes: (sql, *(cte.sql for cte in ctes))
    )
    # It reads the whole stack to name a flag's source, which is slow under pytest's workers.
    BehaviorFlagRendered._default_source = staticmethod(cache(BehaviorFlagRendered._default_source))
    Jinja.compile = _remembered(Jinja.compile, lambda jinja, source: (type(jinja), source))
