"""Swagger UI, served from an installed package so that it needs no internet."""

from importlib.resources import files
from typing import Literal

from fastapi import APIRouter, Request
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import FileResponse, HTMLResponse

router = APIRouter(prefix="/api/docs", include_in_schema=False)


@router.get("")
def swagger_page(request: Request) -> HTMLResponse:
    root = request.scope.get("root_path", "")
    return get_swagger_ui_html(
        title="Vestnik API",
        openapi_url=f"{root}/openapi.json",
        swagger_js_url=f"{root}/api/docs/swagger-ui-bundle.js",
        swagger_css_url=f"{root}/api/docs/swagger-ui.css",
        swagger_favicon_url=f"{root}/api/docs/favicon-32x32.png",
        # The default validator is a service on the internet.
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True},
    )


@router.get("/{name}")
def swagger_file(
    name: Literal["swagger-ui-bundle.js", "swagger-ui.css", "favicon-32x32.png"],
) -> FileResponse:
    return FileResponse(str(files("fastapi_swagger.resources") / name))
