# Turns a public header into its page in section 3: the opening comment, then each declaration
# followed by the comment above it. Variables: name, summary, version, pages.

function flush(    i, count, lines) {
    if (code)
        printf ".PP\n.EX\n%s.EE\n", code
    count = split(comment, lines, "\n")
    if (count)
        print code ? ".RS" : ".PP"
    for (i = 1; i < count; i++) {
        if (lines[i] ~ /^    /)
            print ".EX\n" escape(lines[i]) "\n.EE"
        else
            print lines[i] ? prose(lines[i]) : ".PP"
    }
    if (count && code)
        print ".RE"
    code = comment = ""
}

NR == 1 {
    begin_page(name, 3, summary)
    header = FILENAME
    sub(/.*include\//, "", header)
    print ".SH SYNOPSIS\n.B #include <" header ">\n.PP"
    print "Compile and link with " prose("`pkg-config --cflags --libs loclin`.")
    print ".SH DESCRIPTION"
}

/^#ifndef LOCLIN_.*_H$/ {
    flush()
    print ".SH INTERFACE"
}

/^#ifdef __cplusplus/, /^#endif/ { next }
/^#(ifndef|endif|include|define LOCLIN_API|define LOCLIN_.*_H$)/ { next }

/^\/\*/ || in_comment {
    if (code)
        flush()
    in_comment = !sub(/ *\*\/$/, "")
    comment = comment substr($0, 4) "\n"
    next
}

/^$/ && !in_braces {
    flush()
    next
}

{
    in_braces = /\{$/ || (in_braces && !/^\}/)
    if (continues)
        sub(/^           /, "") # stays aligned with the line that lost its LOCLIN_API
    continues = (sub(/^LOCLIN_API /, "") || continues) && !/;$/
    code = code escape($0) "\n"
}

END {
    flush()
    end_page(name ".3")
}
