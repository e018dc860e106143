local kit = ...

return {
  ["dmg.tiles"] = {
    summary = "The area of some tiles.", example = "print(dmg.tiles(2, {side = 1}))",
    args = {{name = "count", kind = "count", required = true, doc = "how many"}},
    keys = {"dmg.square", {name = "side", doc = "of one tile"}, {name = "cut", kind = {"whole", "half"}, default = "whole"}},
    run = function(count, keys)
      if count > 100 then kit.fail("too many tiles") end
      return math.floor(count * dmg.square(kit.pick(keys, "dmg.square")).area / (keys.cut == "half" and 2 or 1))
    end,
  },
  ["shape:ratio"] = {
    summary = "Its area over that of a square.", example = "", args = {{name = "other", kind = "dmg.shape", required = true}},
    run = function(shape, other) return shape.area / other.area end,
  },
}
