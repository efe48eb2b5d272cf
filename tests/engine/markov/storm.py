"""Storm's answers for a PRISM file, as a second opinion."""


def build(path, properties=""):
    import stormpy

    stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)  # it warns of PRISM's own syntax
    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    parsed = stormpy.parse_properties(properties, program) if properties else None
    return stormpy.build_model(program, parsed), parsed


def answers(model, properties):
    import stormpy

    found = (stormpy.model_checking(model, each, only_initial_states=True) for each in properties)
    return [float(result[model.initial_states[0]]) for result in found]
