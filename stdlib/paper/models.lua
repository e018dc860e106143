--- The paper's models, by name: `require("dmg.paper.models").B`.
--- A preventive replacement costs 1 and a failure 2; change that by `m:with{costs = ...}`.
--- What the paper calls the scale of a gamma distribution acts as its rate.
local dist, strength = dmg.dist, dmg.strength

local function poisson(rate) return dmg.arrivals.poisson{rate = rate} end
local function lognormal(mu, sigma) return dist.lognormal{mu = mu, sigma = sigma} end
local function exponential(rate) return dist.exponential{rate = rate} end
local function weibull(scale, shape) return dist.weibull{scale = scale, shape = shape} end
local function gamma(shape, rate) return dist.gamma{shape = shape, rate = rate} end
local function linear(initial) return strength.linear{initial = initial, rate = 1} end
local function decaying(initial, rate) return strength.exponential{initial = initial, rate = rate} end
local function common(shared, own) return dmg.damage.common{shared = gamma(shared, 1), own = gamma(own, 1)} end
local indexed = dmg.damage.indexed

---@param curve number|dmg.strength
---@param arrivals dmg.dist|dmg.arrivals
---@param damage dmg.dist|dmg.damage
---@return dmg.model
local function model(curve, arrivals, damage)
  return dmg.model{strength = curve, arrivals = arrivals, damage = damage, costs = {preventive = 1, failure = 2}}
end

---@type table<string, dmg.model>
return {
  -- Tables 1 to 3: damages independent and alike
  A = model(decaying(100, 0.1), poisson(0.4), exponential(4)),
  B = model(linear(50), poisson(0.5), exponential(0.5)),
  C = model(10, poisson(0.5), exponential(1)),
  D = model(decaying(150, 0.05), lognormal(2, 1), weibull(10, 15)),
  E = model(linear(60), lognormal(1, 1), weibull(10, 5)),
  F = model(50, lognormal(2, 1), weibull(10, 15)),

  -- Tables 4 and 5: each shock has its own distribution
  G = model(decaying(50, 0.05), poisson(2), indexed(function(i) return gamma(5, 0.5 + 0.1 * (i - 1)) end)),
  H = model(linear(60), poisson(0.4), indexed(function(i) return gamma(5, 0.5 * 0.6 ^ (i - 1)) end)),
  I = model(decaying(50, 0.05), lognormal(2, 1), indexed(function(i) return weibull(10 * 0.6 ^ (i - 1), 15) end)),
  J = model(linear(60), lognormal(2, 1), indexed(function(i) return weibull(10 * 1.5 ^ (i - 1), 5) end)),

  -- Tables 6 and 7: the shocks of one unit have a part in common
  K = model(decaying(100, 0.1), poisson(0.2), common(0.5, 10)),
  L = model(linear(60), poisson(0.2), common(10, 5)),
  M = model(decaying(100, 0.03), lognormal(2, 1), common(0.5, 10)),
  N = model(linear(50), lognormal(2, 1), common(0.5, 5)),

  -- The case studies, in hours: megabytes of e-mail, and per cent of a charge
  mailbox = model(5, dmg.arrivals.poisson{mean = 3.45}, lognormal(-7.32, 3.16)),
  battery = model(decaying(100, 0.041), poisson(0.29), gamma(0.193, 1.54)),
}
