# What the two man page generators share.

# Text that roff prints as it stands.
function escape(text,    result, i, c) {
    result = text ~ /^\./ ? "\\&" : ""
    for (i = 1; i <= length(text); i++) {
        c = substr(text, i, 1)
        result = result (c in special ? special[c] : c)
    }
    gsub(/µ/, "\\[mc]", result)
    gsub(/±/, "\\[+-]", result)
    return result
}

# As escape, with `code` in bold.
function prose(text,    parts, count, i, result) {
    count = split(escape(text), parts, /\\\[ga\]/)
    for (i = 1; i <= count; i++)
        result = result (i == 1 ? "" : i % 2 ? "\\fR" : "\\fB") parts[i]
    return result
}

function begin_page(name, section, summary) {
    printf ".nr HY 0\n.TH %s %d \"\" \"loclin %s\"\n.ad l\n", toupper(name), section, version
    printf ".SH NAME\n%s \\- %s\n", escape(name), escape(summary)
}

# Refers to each of `pages`, such as "loclin.3 loclin-plot.1", but this one.
function end_page(this,    count, list, i, line) {
    count = split(pages, list, " ")
    for (i = 1; i <= count; i++)
        if (list[i] != this && sub(/\./, "(", list[i]))
            line = line (line ? ", " : "") list[i] ")"
    printf ".SH SEE ALSO\n%s\n.PP\nThe manual, in share/doc/loclin.\n", escape(line)
}

BEGIN {
    special["\\"] = "\\e"
    special["-"] = "\\-"
    special["'"] = "\\[aq]"
    special["`"] = "\\[ga]"
    special["^"] = "\\[ha]"
    special["~"] = "\\[ti]"
}
