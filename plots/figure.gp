# Draws one figure as NAME.svg, NAME.pdf and NAME.png. `analyze figures` writes the variables and
# $data that this file and the one for each `kind` use; scripts/plot.sh loads them first.
#
#   name, kind                          the files' stem; 'lines', 'bars' or 'latency'
#   heading, subheading, note           wrapped text, each with a NAME_lines
#   series                              how many entries the next four arrays hold
#   labels, colours, markers, dashes
#   value_title, value_max, is_ratio    the axis of throughput, speed-up or latency
#
# Text is the user's: keep it out of double quotes and `eval`, and keep `noenhanced`.

# Lengths are in pixels of the SVG file.
width = 800.0
line_height = 19.5
character_width = 7.6
top = 18 + 1.2 * line_height * heading_lines + line_height * subheading_lines
bottom = 60 + line_height * note_lines
height = top + bottom + (kind eq 'bars' ? 20 * rows + 8 : 340)
across(pixels) = pixels / width
up(pixels) = pixels / height

label_width = kind eq 'lines' && shaded_from >= 0 ? strlen('oversubscribed') : 0
do for [i = 1:series] {
    label_width = strlen(labels[i]) > label_width ? strlen(labels[i]) : label_width
}
label_width = character_width * label_width
ink = '#222222'
shade = '#ebebeb'
value_top = 1.06 * (value_max > is_ratio ? value_max : 1)

do for [format in 'svg pdf png'] {
    reset
    if (format eq 'svg') {
        set terminal svg size width, height font 'Helvetica,13' noenhanced background 'white' rounded
        marker_size = 0.85
        drop = 0.7
    }
    if (format eq 'pdf') {
        set terminal pdfcairo size width / 96, height / 96 font 'Helvetica,13' noenhanced \
            fontscale 0.5625 linewidth 1.5 dashlength 0.6 background 'white' rounded
        marker_size = 0.8
        drop = 0
    }
    if (format eq 'png') {
        set terminal pngcairo size 2 * width, 2 * height font 'Helvetica,13' noenhanced \
            fontscale 1.5 linewidth 2 dashlength 0.6 background 'white' rounded
        marker_size = 2.3
        drop = 0
    }
    set output name.'.'.format

    set label 1 heading at screen across(14), 1 - up(18) font 'Helvetica Bold,15' textcolor rgb ink
    set label 2 subheading at screen across(14), 1 - up(top - line_height * subheading_lines) \
        textcolor rgb ink
    set label 3 note at screen across(14), up(line_height * note_lines - 4) font ',12' \
        textcolor rgb '#555555'
    set tmargin at screen 1 - up(top)
    set bmargin at screen up(bottom)
    set xlabel offset 0, drop # the SVG terminal leaves a larger gap
    set border 3 linecolor rgb ink
    set tics out nomirror scale 0.6
    set style line 100 linecolor rgb '#d4d4d4' linewidth 0.8 dashtype solid
    set pointintervalbox 0 # or error bars blank out what lies around each marker
    set errorbars 0.8 linewidth 1 dashtype solid
    set key at screen 1 - across(label_width + 70), 1 - up(top) left top Left reverse samplen 3 \
        spacing (series > 14 ? 1 : 1.3)
    load kind.'.gp'
    unset output
}
