"""§7.2 in the user's units: the curve or the sheet that is fitted to the data, and its shape.

Nothing here knows p-values or wording. The modules translate to and from the floor `curves`:

    scene     the frame of coordinates in which the model sees a cloud, and the way back
    points    which rows are points for the model
    runs      the fit that starts from a run of strips
    profiles  the model of a line in an image
    pixels    from a first guess to that model, and back
    sheet     the fit of a surface
    estimate  a fit as the user is given it: its line, its band, its width and its points
    shape     `is_curve`: whether a fit is a curve
    sign      what a check returns
    network   the network of several fits
"""
