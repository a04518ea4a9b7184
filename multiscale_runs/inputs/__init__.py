"""The user's data and options: checked once, and mapped to the unit square.

Start with `options`, which turns the arguments of `analyze` into a `Cloud` and its `Settings`.

- Points: `tables` and `geometry` make a DataFrame, `hints` and `angles` interpret its columns, and
  `cloud` checks it. `window` and `sphere` map it to the unit square.
- The null hypothesis: `backgrounds` and `rounding`.
- Images: `frame` prepares one, with the help of `sky` and `sources`. `colours` splits a colour
  picture, and `pixels` makes a cloud of the pixels.
"""
