<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="{{ language.code }}">
  <id>{{ feed_id }}</id>
  <title>{{ source|name }}: {{ _("Changes of trend") }}</title>
  {% if source.status == "simulated" %}
    <subtitle>{{ _("The counts shown here are simulated. They describe no real place.") }}</subtitle>
  {% endif %}
  <updated>{{ source.last_date }}T00:00:00Z</updated>
  <author><name>{{ site.title }}</name></author>
  <rights>{{ source.credit|label }}</rights>
  <link rel="self" href="{{ folder }}feed.xml"/>
  <link href="{{ folder }}index.html"/>
  {% for entry in entries %}
    <entry>
      <id>{{ entry.id }}</id>
      <title>{{ entry.title }}</title>
      <updated>{{ entry.date }}T00:00:00Z</updated>
      <link href="{{ folder }}index.html?week={{ entry.date }}"/>
      <content type="xhtml">
        <div xmlns="http://www.w3.org/1999/xhtml">
          <ul>
            {%- for region_id, name, before, after in entry.changes %}
              <li><a href="{{ folder }}{{ region_id }}.html">{{ name }}</a>: {{ before }} → {{ after }}</li>
            {%- endfor %}
          </ul>
        </div>
      </content>
    </entry>
  {% endfor %}
</feed>
