// Any strip of a class in the plane, significant or not: its points, its outline and its neighbours.
// There are too many of these to store. So this copies the engine's rules, in the same whole numbers.
const ONE = 2 ** 32, HEADING = [1, 1, -1, -1, 0];
const MOST_TESTS = 5e7; // pairs of a strip and a point, for one click

const fieldsOf = (index) => Object.fromEntries(data.fields.map((name, i) => [name, index[i]]));
const indexOf = (fields) => data.fields.map((name) => fields[name] + 0); // which turns −0 into 0
const axisOf = (rule, { leg }) => (leg ?? rule.axis) % 2;
const steps = (most) => range(2 * most + 1).map((i) => i - most);

// `__contains__` of the classes.
const exists = (rule, { k, l1, l2, l3 = 0 }) =>
  k >= 0 && k < rule.columns && l1 >= 0 && l1 < rule.heights && Math.abs(l2) + 2 * Math.abs(l3) <= rule.steepest;

// `StripClass.place`: a point's column, its offset from the column's centre, and its height.
function placeIn(rule, axis, point) {
  const along = point[axis] * rule.columns, k = Math.floor(along / ONE), offset = along - k * ONE - ONE / 2;
  const bend = data.fields.includes("l3") ? Number((BigInt(offset) ** 2n) >> 29n) - ONE : 0;
  const slope = rule.directed && Math.floor(point[2 + axis] * rule.directed.steps);
  return { k, offset, bend, slope, height: point[1 - axis] * rule.heights };
}

const aboveMidline = (rule, { l1, l2, l3 = 0 }, { offset, bend, height }) => height - l3 * bend - l1 * ONE - l2 * rule.stride * offset;

// `holds`, as positions in whole.rows.
function membersOf(rule, strip) {
  const axis = axisOf(rule, strip), within = (value, half) => value >= -half && value < half;
  if (!rule[axis]) {
    rule[axis] = range(rule.columns).map(() => []);
    data.points.grid.forEach((point, i) => {
      const place = placeIn(rule, axis, point);
      rule[axis][place.k].push({ ...place, i });
    });
  }
  return rule[axis][strip.k]
    .filter((place) => within(aboveMidline(rule, strip, place), 2 * ONE) && (!rule.directed || within(place.slope - strip.l2, rule.directed.match)))
    .map((place) => searched[place.i]);
}

// `locate`, along the lower border and back along the upper one.
function outlineOf(rule, strip) {
  const { k, l1, l2, l3 = 0 } = strip, alongs = l3 ? steps(8).map((i) => i / 16) : [-0.5, 0.5];
  const spot = (along, across) => {
    const place = [(k + 0.5 + along) / rule.columns, (l1 + l2 * rule.stride * along + l3 * (8 * along ** 2 - 1) + across) / rule.heights];
    return axisOf(rule, strip) ? place.reverse() : place;
  };
  return [...alongs.map((along) => spot(along, -2)), ...alongs.toReversed().map((along) => spot(along, 2))];
}

// Where a strip takes up a run (way −1) or hands it on (+1): the leg, the border, and then the steps' values.
function endOf(rule, { leg = 0, k, l1, l2, l3 = 0 }, way) {
  if (rule.stride === 1) return way > 0 ? [0, k + 1, l1 + l2, l2] : [0, k, l1, l2]; // the paper's strips
  const side = way * HEADING[leg];
  return [leg, k + (side + 1) / 2, l1 + (side * l2 * rule.stride) / 2 + l3, l2 + 2 * side * l3, l3].slice(0, 2 + rule.limits.length);
}

// `Legs.exits`: the way out round a corner, for a strip that leans towards the next leg.
function cornerOf(rule, strip) {
  const [leg, k, l1, l2] = endOf(rule, strip, 1), slopeStep = (rule.stride * rule.columns) / rule.heights;
  const along = k / rule.columns, across = l1 / rule.heights, slope = l2 * slopeStep, onward = HEADING[leg + 1];
  if (strip.leg == null || HEADING[leg] * slope * onward <= 0) return [];
  const border = onward * Math.ceil(onward * across * rule.columns), height = along + (border / rule.columns - across) / slope;
  return [leg + 1, ...[border, height * rule.heights, 1 / slope / slopeStep].map((value) => Math.floor(value + 0.5))];
}

// `steps_between`: the paper's u and v, or null if the strips do not meet at one border.
function stepsBetween(rule, source, target) {
  const entry = endOf(rule, target, -1);
  const exit = [endOf(rule, source, 1), cornerOf(rule, source)].find(([leg, border]) => leg === entry[0] && border === entry[1]);
  return exit ? entry.map((value, i) => value - exit[i]).slice(2) : null;
}

const byIndex = (a, b) => a.index.reduce((order, value, i) => order || value - b.index[i], 0);

// `Analysis.predecessors` (side 0) or `continuations` (side 1), in the same order.
function neighboursOf(now, strip, side) {
  const { rule } = now, own = fieldsOf(strip.index), moved = data.fields.slice(-rule.limits.length);
  const stepsTo = (other) => (side ? stepsBetween(rule, own, other) : stepsBetween(rule, other, own));
  const wanted = rule.limits.reduce((lists, most) => lists.flatMap((list) => steps(most).map((step) => [...list, step])), [[]]);
  const k = [own.k - 1, own.k + 1].find((k) => stepsTo({ ...own, k }));
  const inReach = wanted.map((goal) => {
    const other = { ...own, k };
    for (const i of range(moved.length).reverse()) other[moved[i]] += (side ? 1 : -1) * (goal[i] - stepsTo(other)[i]);
    return other;
  }).filter((other) => exists(rule, other)).map((other) => stripAt(now, indexOf(other)));
  const within = (other, times) => stepsTo(fieldsOf(other.index))?.every((step, i) => Math.abs(step) <= times * rule.limits[i]);
  return [...new Set([...inReach, ...now.significant.filter((other) => within(other, 2))])]
    .map((other) => ({ other, far: !within(other, 1), step: Math.max(...stepsTo(fieldsOf(other.index)).map(Math.abs)) }))
    .sort((a, b) => a.far - b.far || b.other.count - a.other.count || a.step - b.step || byIndex(a.other, b.other))
    .map(({ other, far }) => ({ strip: other, status: far ? "too far" : statusOf(now, other) }));
}

// Every strip that covers a place of the unit square, the fullest first; null if that takes too long.
function stripsCovering(now, place) {
  const { rule } = now, point = place.map((value) => clamp(Math.floor(value * ONE), 0, ONE - 1)), found = [];
  const legs = data.fields.includes("leg") ? range(4) : [undefined];
  if (4 * legs.length * rule.slopes * (100 + data.points.total / rule.columns) > MOST_TESTS) return null;
  for (const leg of legs) {
    const at = placeIn(rule, axisOf(rule, { leg }), point);
    for (const l3 of steps(data.fields.includes("l3") ? rule.steepest >> 1 : 0)) {
      for (const l2 of steps(rule.steepest)) {
        const below = Math.floor(aboveMidline(rule, { l1: 0, l2, l3 }, at) / ONE);
        found.push(...[-1, 0, 1, 2].map((up) => ({ leg, k: at.k, l1: below + up, l2, l3 })));
      }
    }
  }
  return found.filter((strip) => exists(rule, strip)).map((strip) => stripAt(now, indexOf(strip)))
    .sort((a, b) => b.count - a.count || byIndex(a, b)).map((strip) => ({ strip, status: statusOf(now, strip) }));
}

// The strip as Python stored it, or else counted here. Then its own threshold may not be known.
function stripAt({ rule, known }, index) {
  if (!known.has(`${index}`)) {
    const strip = fieldsOf(index);
    known.set(`${index}`, {
      index, count: membersOf(rule, strip).length, threshold: rule.varies ? null : rule.least,
      get members() { return membersOf(rule, strip); },
      get outline() { return outlineOf(rule, strip); },
    });
  }
  return known.get(`${index}`);
}
