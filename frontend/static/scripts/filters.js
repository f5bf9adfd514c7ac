// Keeps empty fields out of the URL, so that a shared link shows only the filters in use.
export function enhance(form) {
  form.addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of [...formData]) if (value === "") formData.delete(name);
  });
}
