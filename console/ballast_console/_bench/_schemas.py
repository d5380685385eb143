"""JSON Schemas of the files, and an AsyncAPI document of the topics, all from the models."""

import importlib.metadata
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from ballast_bridges._tagmap import TagMap
from ballast_console._fmi import FmuMap
from ballast_core._approved import ApprovedPlan
from ballast_core._files import IMPERIAL_KEYS, ScenarioFile, VesselFile
from ballast_core._model import CriteriaFile
from ballast_core.wire import topic_prefix
from ballast_core.wire._messages import MESSAGE_TYPES
from ballast_simulator import RunResult

MARK = '"x-generator": "craneballast schema"'
_SENT = ("command/pumps", "command/crane", "plan", "status")

Document = dict[str, Any]


def documents() -> dict[str, Document]:
    """By file name."""
    vessel, scenario = _schema(VesselFile), _schema(ScenarioFile)
    for table in (vessel, *vessel["$defs"].values()):
        _allow_imperial(table)
    # A scenario that extends another need not repeat what that one says.
    tables = {
        key: scenario["$defs"][name]
        for key, name in (("target", "Target"), ("crane", "CraneStart"))
    }
    needs = {key: {"required": table.pop("required")} for key, table in tables.items()}
    scenario["anyOf"] = [
        {"required": ["extends"]},
        {"required": scenario["required"], "properties": needs},
        # One that starts where another ended has the crane from there.
        {
            "required": [key for key in (*scenario["required"], "start_from") if key != "crane"],
            "properties": {"target": needs["target"]},
        },
    ]
    scenario["required"] = ["format"]
    return {
        "fmu-map.schema.json": _schema(FmuMap),
        "plan.schema.json": _schema(ApprovedPlan),
        "vessel.schema.json": vessel,
        "scenario.schema.json": scenario,
        "criteria.schema.json": _schema(CriteriaFile)
        | {"anyOf": [{"required": [key]} for key in ("criteria", "include")]},
        "tagmap.schema.json": _schema(TagMap),
        "summary.schema.json": _schema(RunResult),
        "asyncapi.json": _asyncapi(),
    }


def _schema(model: type[BaseModel]) -> Document:
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "x-generator": "craneballast schema"} | model.model_json_schema()


def _allow_imperial(table: Document) -> None:
    for key, described in list(table.get("properties", {}).items()):
        for ending, ours, _ in IMPERIAL_KEYS:
            if key.endswith(ours):
                other = key.removesuffix(ours) + ending
                table["properties"][other] = {k: v for k, v in described.items() if k != "default"}
                if key in table.get("required", ()):
                    table["required"].remove(key)
                    either = [{"required": [each]} for each in (key, other)]
                    table.setdefault("allOf", []).append({"oneOf": either})
                break


def _asyncapi() -> Document:
    _, schemas = models_json_schema(
        [(kind, "validation") for kind in MESSAGE_TYPES.values()],
        ref_template="#/components/schemas/{model}",
    )
    channels, operations, messages = {}, {}, {}
    for topic, kind in MESSAGE_TYPES.items():
        name, action = kind.__name__, "send" if topic in _SENT else "receive"
        channels[name] = {
            "address": topic_prefix("{vessel}") + topic,
            "parameters": {"vessel": {"description": "The vessel's id, or a slug of its name"}},
            "messages": {name: {"$ref": f"#/components/messages/{name}"}},
        }
        if not topic.startswith("bench/"):  # those pass between simulator and instructor
            operations[f"{action}{name}"] = {
                "action": action,
                "channel": {"$ref": f"#/channels/{name}"},
                "bindings": {"mqtt": {"qos": 0, "retain": False}},
            }
        messages[name] = {
            "summary": kind.__doc__,
            "payload": {"$ref": f"#/components/schemas/{name}"},
        }
    return {
        "asyncapi": "3.0.0",
        "x-generator": "craneballast schema",
        "info": {
            "title": "craneballast controller",
            "version": importlib.metadata.version("craneballast"),
            "description": "What a ballast controller receives and sends.",
        },
        "defaultContentType": "application/json",
        "servers": {
            "local": {"host": "127.0.0.1:1883", "protocol": "mqtt", "protocolVersion": "3.1.1"}
        },
        "channels": channels,
        "operations": operations,
        "components": {"messages": messages, "schemas": schemas["$defs"]},
    }
