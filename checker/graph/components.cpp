#include "checker/graph/components.hpp"

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>

namespace ceu::graph {

std::vector<std::size_t> components(const Edges& edges, std::size_t size) {
  const boost::compressed_sparse_row_graph<> graph(boost::edges_are_unsorted_multi_pass, edges.begin(),
                                                   edges.end(), size);
  std::vector<std::size_t> numbers(size);
  boost::strong_components(
      graph, boost::make_iterator_property_map(numbers.begin(), get(boost::vertex_index, graph)));
  return numbers;
}

}  // namespace ceu::graph
