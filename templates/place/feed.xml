<?xml version="1.0" encoding="utf-8"?>
{% set place_name %}{{ place|name }}{% endset %}
{% macro state(week) %}{{ trend_words()[week.trend] }}{% if week.activity %} · {{ activity_label(week.activity, language) }}{% endif %}{% endmacro %}
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="{{ language.code }}">
  <id>{{ feed_id }}</id>
  <title>{{ place_name }}: {{ _("Changes of trend and level") }}</title>
  {% if place.readings|selectattr("source.status", "eq", "simulated")|list %}
    <subtitle>{{ _("The counts shown here are simulated. They describe no real place.") }}</subtitle>
  {% endif %}
  <updated>{{ updated }}T00:00:00Z</updated>
  <author><name>{{ site.title }}</name></author>
  <link rel="self" href="{{ home }}{{ path }}"/>
  <link href="{{ home }}{{ page }}"/>
  {% for id, reading, before, week in entries %}
    {% call counting(reading.source) %}<entry>
      <id>{{ id }}</id>
      <title>{{ place_name }}, {{ disease_title(reading.source, language) }}: {{ state(week) }}</title>
      <updated>{{ week.ends }}T00:00:00Z</updated>
      <link href="{{ home }}{{ page }}"/>
      <rights>{{ reading.source.credit|label }}</rights>
      <summary>
        {% trans date=week.ends|date %}Week to {{ date }}{% endtrans %}.
        {{ counted[reading.source.measure]|translated }}: ≈ {{ week.count|about }}{% if week.activity %}, {{ share_in_words(week.activity, language) }}{% endif %}.
        {% trans state=state(before) %}Before: {{ state }}.{% endtrans %}
      </summary>
    </entry>{% endcall %}
  {% endfor %}
</feed>
