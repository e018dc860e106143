std = "lua51"
read_globals = {"dmg", "help"}
max_line_length = 120

-- Generated definitions assign to dmg and leave their parameters unused.
exclude_files = {"docs/dmg.d.lua", "luabind/internal/**/testdata", "bench/peers"}

files["luabind/testdata"] = {
  read_globals = {"equal", "near", "agrees", "contains", "fails", "warns", "printed", "fixture"},
  -- An expected message stands beside its call, and a model's functions keep their whole signature.
  max_line_length = 140,
  unused_args = false,
  ignore = {"43./rng"},
}
