// The strongly connected components of a directed graph.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace ceu::graph {

using Vertex = std::size_t;
using Edges = std::vector<std::pair<Vertex, Vertex>>;

// The component of each vertex below `size`. Every edge leads to one with a number no greater than its own.
std::vector<std::size_t> components(const Edges& edges, std::size_t size);

}  // namespace ceu::graph
