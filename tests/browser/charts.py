"""Looking into a page's charts."""


def draw_all(page):
    """Scroll past every chart, as they are drawn when they come near, and count them."""
    plots = page.locator(".plot").all()
    for plot in plots:
        plot.scroll_into_view_if_needed()
        plot.locator(".trace, .contour").first.wait_for(state="attached")
    return len(plots)


def until(page, figure, condition):
    """Wait for a JavaScript condition on ``plot``, the Plotly element of that figure."""
    page.wait_for_function(
        f"() => {{ const plot = document.querySelector('[data-figure={figure}] .plot');"
        f" return plot.layout && ({condition}); }}"
    )
