-- fct_volume without its finest dimension, users: a small table for the answers to share.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

select
    * exclude (user_email, quantity),
    sum(quantity) as quantity
from {{ ref('fct_volume') }}
group by all
