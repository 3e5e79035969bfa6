{#
    dbt's own way takes about ten statements for each table, to swap it in while others read it.
    Nobody else reads a close's build, so on DuckDB one statement will do. These two take hooks
    and `store_failures`, and none of dbt's other options, such as grants or contracts.
#}

{% materialization table, adapter='duckdb' %}
    {%- set table = this.incorporate(type='table') -%}
    {%- set existing = load_cached_relation(this) -%}
    {%- if existing and not existing.is_table %}{% do adapter.drop_relation(existing) %}{% endif -%}
    {%- if pre_hooks %}{{ run_hooks(pre_hooks) }}{% endif -%}
    {% call statement('main', auto_begin=false) -%}
        create or replace table {{ table }} as (
            {{ compiled_code }}
        )
    {%- endcall %}
    {%- if post_hooks %}{{ run_hooks(post_hooks) }}{% endif -%}
    {%- if pre_hooks or post_hooks %}{% do adapter.commit() %}{% endif -%}
    {{ return({'relations': [table]}) }}
{% endmaterialization %}

{% materialization test, adapter='duckdb' %}
    {%- set failures = this.incorporate(type='table') -%}
    {% call statement('main', fetch_result=true, auto_begin=false) -%}
        create or replace table {{ failures }} as (
            {{ compiled_code }}
        );
        {{ get_test_sql(
            'from ' ~ failures,
            config.get('fail_calc'), config.get('warn_if'), config.get('error_if'), limit=none
        ) }}
    {%- endcall %}
    {{ return({'relations': [failures]}) }}
{% endmaterialization %}
