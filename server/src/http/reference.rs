//! The API's reference page, rendered from its OpenAPI description. It has no scripts and fetches nothing.

use serde_json::Value;

const STYLE: &str = include_str!("reference.css");

struct Operation<'a> {
    method: &'a str,
    path: &'a str,
    details: &'a Value,
}

pub fn page(description: &Value) -> String {
    let operations: Vec<Operation> = entries(&description["paths"])
        .flat_map(|(path, methods)| entries(methods).map(move |(method, details)| Operation { method, path, details }))
        .collect();
    let (mut menu, mut main) = (String::new(), String::new());
    for tag in tags(description, &operations) {
        let about = items(&description["tags"]).find(|known| known["name"] == tag).unwrap_or(&Value::Null);
        menu += &format!("<h2>{}</h2>", escape(tag));
        main += &format!("<h2>{}</h2>{}", escape(tag), prose(&about["description"]));
        for operation in operations.iter().filter(|operation| operation.tag() == tag) {
            menu += &format!("<a href=\"#{}\">{}</a>", operation.anchor(), operation.title());
            main += &operation.section();
        }
    }
    menu += "<h2>Types</h2>";
    main += "<h2>Types</h2>";
    for (name, schema) in entries(&description["components"]["schemas"]) {
        let name = escape(name);
        menu += &format!("<a href=\"#{name}\">{name}</a>");
        let about = prose(&schema["description"]);
        main += &format!("<section id=\"{name}\"><h3>{name}</h3>{about}{}</section>", definition(schema));
    }
    let info = &description["info"];
    let (title, version) = (escape(text(&info["title"])), escape(text(&info["version"])));
    let about = prose(&info["description"]);
    format!(
        "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
         <link rel=\"icon\" href=\"data:,\"><title>{title}</title><style>{STYLE}</style>\
         <nav><a href=\"/\">&larr; Back to the station</a>{menu}</nav>\
         <main><h1>{title} <small>{version}</small></h1>{about}\
         <p>For programs, the same is at <a href=\"/api/openapi.json\">/api/openapi.json</a>.</p>{main}</main></html>"
    )
}

/// The tags that the description lists, in its order, and then any others that are used.
fn tags<'a>(description: &'a Value, operations: &[Operation<'a>]) -> Vec<&'a str> {
    let mut tags = Vec::new();
    for tag in items(&description["tags"]).map(|tag| text(&tag["name"])).chain(operations.iter().map(Operation::tag)) {
        if !tags.contains(&tag) {
            tags.push(tag);
        }
    }
    tags
}

impl<'a> Operation<'a> {
    fn tag(&self) -> &'a str {
        self.details["tags"][0].as_str().unwrap_or("Other")
    }

    fn anchor(&self) -> String {
        escape(text(&self.details["operationId"]))
    }

    fn title(&self) -> String {
        escape(self.details["summary"].as_str().unwrap_or(self.path).trim_end_matches('.'))
    }

    fn section(&self) -> String {
        let Self { method, path, details } = self;
        let parameters = items(&details["parameters"]).map(|parameter| {
            let name = field_name(text(&parameter["name"]), parameter["required"] == true);
            row(&name, &type_name(&parameter["schema"]), &parameter["description"])
        });
        let body = details.get("requestBody").map(|body| row("body", &content(body), &body["description"]));
        let responses = entries(&details["responses"])
            .filter(|(status, _)| *status != "default")
            .map(|(status, response)| row(&field_name(status, true), &content(response), &response["description"]));
        format!(
            "<section id=\"{}\"><h3>{}</h3><p class=\"route\"><b class=\"{method}\">{method}</b> {}</p>{}{}{}</section>",
            self.anchor(),
            self.title(),
            escape(path),
            prose(&details["description"]),
            table("Request", parameters.chain(body).collect()),
            table("Response", responses.collect()),
            method = escape(method),
        )
    }
}

fn content(body: &Value) -> String {
    let kinds = entries(&body["content"]).map(|(kind, content)| match kind {
        "application/json" => type_name(&content["schema"]),
        _ => escape(kind),
    });
    kinds.collect::<Vec<_>>().join(" or ")
}

fn definition(schema: &Value) -> String {
    if schema["oneOf"].is_array() {
        let variant = |variant: &Value| format!("<div>{}{}</div>", prose(&variant["description"]), definition(variant));
        return format!("<h4>One of</h4>{}", items(&schema["oneOf"]).map(variant).collect::<String>());
    }
    match fields(schema) {
        rows if rows.is_empty() => format!("<p>{}</p>", type_name(schema)),
        rows => table("", rows),
    }
}

fn fields(schema: &Value) -> String {
    let parts = items(&schema["allOf"]).map(|part| match part.get("$ref") {
        Some(_) => row("the fields of", &type_name(part), &Value::Null),
        None => fields(part),
    });
    let own = entries(&schema["properties"]).map(|(name, field)| {
        let is_required = items(&schema["required"]).any(|required| required == name);
        // An optional reference carries its description on the part that is not null.
        let about = [field].into_iter().chain(items(&field["oneOf"])).find_map(|part| part.get("description"));
        row(&field_name(name, is_required), &type_name(field), about.unwrap_or(&Value::Null))
    });
    parts.chain(own).collect()
}

/// A type in a few words. That it may be null is left to the mark of an optional field.
fn type_name(schema: &Value) -> String {
    if let Some((_, name)) = text(&schema["$ref"]).rsplit_once('/') {
        return format!("<a href=\"#{0}\">{0}</a>", escape(name));
    }
    let choices: Vec<String> = if schema["enum"].is_array() {
        items(&schema["enum"]).map(|value| format!("<code>{}</code>", escape(&value.to_string()))).collect()
    } else if schema["oneOf"].is_array() {
        items(&schema["oneOf"]).filter(|choice| choice["type"] != "null").map(type_name).collect()
    } else if schema.get("items").is_some() {
        vec![format!("list of {}", type_name(&schema["items"]))]
    } else {
        let kinds = schema["type"].as_str().into_iter().chain(items(&schema["type"]).map(text));
        kinds.filter(|kind| *kind != "null").map(escape).collect()
    };
    choices.join(" or ")
}

fn field_name(name: &str, is_required: bool) -> String {
    format!("<code>{}</code>{}", escape(name), if is_required { "" } else { " <small>optional</small>" })
}

fn row(name_html: &str, type_html: &str, about: &Value) -> String {
    format!("<tr><th>{name_html}</th><td>{type_html}</td><td>{}</td></tr>", prose(about))
}

fn table(caption: &str, rows: String) -> String {
    match caption {
        _ if rows.is_empty() => rows,
        "" => format!("<table>{rows}</table>"),
        _ => format!("<h4>{caption}</h4><table>{rows}</table>"),
    }
}

/// Paragraphs, with what is between backticks set as code.
fn prose(value: &Value) -> String {
    let paragraph = |paragraph: &str| {
        let pieces = paragraph.split('`').map(escape).enumerate();
        let pieces = pieces.map(|(index, piece)| if index % 2 == 1 { format!("<code>{piece}</code>") } else { piece });
        format!("<p>{}</p>", pieces.collect::<String>())
    };
    text(value).split("\n\n").filter(|text| !text.is_empty()).map(paragraph).collect()
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn entries(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    value.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn markup_in_the_description_stays_text() {
        let markup = "\"><script>";
        let operation = json!({ "tags": [markup], "operationId": markup, "summary": markup, "description": markup,
            "parameters": [{ "name": markup, "schema": { "enum": [markup] } }] });
        let page = super::page(&json!({
            "info": { "title": markup, "description": "`<script>`" },
            "paths": { markup: { "get": operation } },
            "components": { "schemas": { markup: { "properties": { markup: { "$ref": "#/<script>" } } } } },
        }));
        assert!(!page.contains("<script"));
        assert!(page.contains("<code>&lt;script&gt;</code>"));
    }
}
