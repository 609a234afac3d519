#include "results/study.h"

#include "results/drawing.h"
#include "results/read.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>

void study_open(struct study *study, const char *summary_path)
{
    char *path = copy_text(summary_path);
    *study = (struct study){.folder = copy_text(dirname(path))};
    free(path);
    results_read(&study->results, summary_path, READ_EITHER);
    structures_read(&study->structures, study->folder);
    record_read(&study->record, study->folder, "record.txt");
    study->figures = figures_arrange(&study->results, &study->structures);
}

void study_close(struct study *study)
{
    figures_free(&study->figures);
    record_free(&study->record);
    structures_free(&study->structures);
    results_free(&study->results);
    free(study->folder);
}

void study_write_drawings(const struct study *study, const char *title, const char *folder)
{
    if (study->figures.left_out)
        warning("drawing the first %d figures, and leaving out %zu; sweep fewer settings at once",
                MOST_FIGURES, study->figures.left_out);
    for (size_t i = 0; i < study->figures.count; i++) {
        struct drawing drawing = {.figure = &study->figures.items[i]};
        while (drawing_next(&drawing, &study->results)) {
            char *path = format_text("%s/%s.gp", folder, drawing.name);
            FILE *file = fopen(path, "w");
            if (file)
                drawing_write(&drawing, &study->results, title, file);
            if (!file || ferror(file) | fclose(file))
                die(STATUS_FAILED, "cannot write '%s': %s", path, strerror(errno));
            free(path);
        }
    }
}
